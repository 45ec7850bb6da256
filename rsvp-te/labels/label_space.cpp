#include "rsvp-te/labels/label_space.h"

#include <bit>

#include "solver-lite/ids.h"

namespace swb {
namespace {

constexpr std::uint64_t bitOf(std::size_t offset) { return std::uint64_t{1} << offset % 64; }

}  // namespace

LabelSpace::LabelSpace(Memory& memory, LabelBlock block, const LabelSpace& old) : LabelSpace(memory, block) {
  if (block == old.block_) {
    words_.assign(old.words_.begin(), old.words_.end());
    for (Word& word : words_) word = {.held = word.used, .resting = word.resting};
    cursor_ = old.cursor_;
    taken_ = old.taken_;
    return;
  }
  for (std::size_t i = 0; i < old.window(); ++i) {
    const auto label = idAt<Label>(old.block_.first + i);
    if (!old.inUse(label) || !block.contains(label)) continue;
    const std::size_t offset = raw(label) - block.first;
    widen(offset + 1);
    words_[offset / 64].held |= bitOf(offset);
    ++taken_;
  }
}

LabelSpace::LabelSpace(Memory& memory, const Place& place, const State& state, std::span<const std::uint64_t> resting)
    : LabelSpace(memory, state.block) {
  block_.check(place);
  widen(state.window);
  if (block_.count == 0 || window() != state.window) throw InputError(place, "its window does not fit its label block");
  if (state.cursor > window()) throw InputError(place, "its cursor is outside its window");
  if (!resting.empty() && (resting.back() == 0 || resting.size() * 64 - std::countl_zero(resting.back()) > window())) {
    throw InputError(place, "its resting labels are outside its window");
  }
  cursor_ = state.cursor;
  for (std::size_t i = 0; i < resting.size(); ++i) words_[i].resting = resting[i];
}

std::size_t LabelSpace::restingWords() const {
  std::size_t count = words_.size();
  while (count > 0 && words_[count - 1].resting == 0) --count;
  return count;
}

Label LabelSpace::moveTo(LabelBlock block) {
  if (block == block_) return Label::none;
  LabelSpace moved(words_.get_allocator().memory(), block);
  for (std::size_t i = 0; i < window(); ++i) {
    const auto label = idAt<Label>(block_.first + i);
    if (!inUse(label)) continue;
    if (!block.contains(label)) return label;
    moved.widen(raw(label) - block.first + 1);
    moved.claim(label);
  }
  *this = std::move(moved);
  return Label::none;
}

void LabelSpace::widen(std::size_t labels) {
  const std::size_t words = (std::min<std::size_t>(labels, block_.count) + 63) / 64;
  if (words > words_.size()) words_.resize(words);
}

// Half of the window stays free, which keeps the cursor's search short.
void LabelSpace::reserve(std::size_t more) { widen(2 * (taken_ + more)); }

Label LabelSpace::take() {
  if (taken_ == block_.count) return Label::none;
  reserve(1);
  for (;;) {
    if (cursor_ >= window()) cursor_ = 0;
    const std::size_t offset = cursor_++;
    Word& word = words_[offset / 64];
    if (((word.used | word.held) & bitOf(offset)) != 0) continue;
    word.flipped ^= bitOf(offset);
    mark_.firstFlipped = std::min(mark_.firstFlipped, offset / 64);
    mark_.endFlipped = std::max(mark_.endFlipped, offset / 64 + 1);
    if ((word.resting & bitOf(offset)) != 0) {
      word.resting &= ~bitOf(offset);
      continue;
    }
    word.used |= bitOf(offset);
    ++taken_;
    return idAt<Label>(block_.first + offset);
  }
}

void LabelSpace::mark() {
  for (std::size_t i = mark_.firstFlipped; i < mark_.endFlipped; ++i) words_[i].flipped = 0;
  mark_ = {words_.size(), cursor_};
}

void LabelSpace::rewind() {
  for (std::size_t i = mark_.firstFlipped; i < mark_.endFlipped; ++i)
    words_[i].resting ^= std::exchange(words_[i].flipped, 0);
  words_.resize(mark_.words);
  cursor_ = mark_.cursor;
  mark_ = {mark_.words, mark_.cursor};
}

std::size_t LabelSpace::offsetOf(Label label) const {
  return block_.contains(label) ? std::min<std::size_t>(raw(label) - block_.first, window()) : window();
}

bool LabelSpace::keep(Label label) {
  const std::size_t offset = offsetOf(label);
  if (offset == window()) return false;
  Word& word = words_[offset / 64];
  word.used |= word.held & bitOf(offset);
  return (word.used & bitOf(offset)) != 0;
}

bool LabelSpace::claim(Label label) {
  const std::size_t offset = offsetOf(label);
  if (offset == window()) return false;
  Word& word = words_[offset / 64];
  if (((word.used | word.held | word.resting) & bitOf(offset)) != 0) return false;
  word.used |= bitOf(offset);
  ++taken_;
  return true;
}

void LabelSpace::free(Label label) {
  const std::size_t offset = offsetOf(label);
  Word& word = words_[offset / 64];
  word.used &= ~bitOf(offset);
  if ((word.held & bitOf(offset)) != 0) return;
  word.resting |= bitOf(offset);
  --taken_;
}

void LabelSpace::unfree(Label label) {
  if (inUse(label)) return;
  const std::size_t offset = offsetOf(label);
  words_[offset / 64].used |= bitOf(offset);
  words_[offset / 64].resting &= ~bitOf(offset);
  ++taken_;
}

bool LabelSpace::inUse(Label label) const {
  const std::size_t offset = offsetOf(label);
  return offset != window() && (words_[offset / 64].used & bitOf(offset)) != 0;
}

void LabelSpace::finishRenewal() {
  for (Word& word : words_) {
    const std::uint64_t dropped = std::exchange(word.held, 0) & ~word.used;
    word.resting |= dropped;
    taken_ -= std::popcount(dropped);
  }
}

}  // namespace swb
