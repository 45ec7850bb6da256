#pragma once

#include <span>

#include "rsvp-te/model/units.h"
#include "solver-lite/memory.h"

namespace swb {

/// One router's labels. A cursor circles a window at the start of the block, and a freed label rests for a whole lap,
/// so that packets still in flight are not taken for another LSP's.
class LabelSpace {
 public:
  struct State {
    LabelBlock block;
    std::size_t window;
    std::size_t cursor;
  };

  LabelSpace(Memory& memory, LabelBlock block) : block_(block), words_(memory) {}
  /// For a new plan: the labels that `old` has in use are held, neither free nor in use, until finishRenewal.
  LabelSpace(Memory& memory, LabelBlock block, const LabelSpace& old);

  /// For a stored plan: no label is in use yet. Bit i of `resting` is for the block's label i.
  /// Throws InputError if these do not fit together.
  LabelSpace(Memory& memory, const Place& place, const State& state, std::span<const std::uint64_t> resting);

  /// Label::none if the block is full.
  Label take();
  /// Puts a held label back in use. Returns whether the label is now in use.
  bool keep(Label label);
  /// Puts a free label of the window in use. Returns false for any other.
  bool claim(Label label);
  void free(Label label);
  /// Undoes free, unless the label is in use.
  void unfree(Label label);
  [[nodiscard]] bool inUse(Label label) const;

  void mark();
  /// Once every label taken since the mark is freed: makes it as if none had been taken.
  void rewind();

  /// Frees what is still held.
  void finishRenewal();
  /// After this, taking `more` labels does not allocate.
  void reserve(std::size_t more);
  /// Changes the block, unless a label in use is outside the new one. Returns that label, or `none`.
  Label moveTo(LabelBlock block);

  [[nodiscard]] State state() const { return {block_, window(), cursor_}; }
  /// The bits of the resting labels, 64 to a word, up to the last that is set.
  [[nodiscard]] std::size_t restingWords() const;
  [[nodiscard]] std::uint64_t resting(std::size_t word) const { return words_[word].resting; }

 private:
  struct Word {
    std::uint64_t used = 0;
    std::uint64_t held = 0;
    std::uint64_t resting = 0;
    std::uint64_t flipped = 0;  // where `resting` will differ from the mark's, once what was taken is freed
  };
  struct Mark {
    std::size_t words = 0;
    std::size_t cursor = 0;
    std::size_t firstFlipped = SIZE_MAX;  // these two bound the words that the cursor has been in since
    std::size_t endFlipped = 0;
  };

  /// The label's place in the window, or the window's size if it is outside.
  [[nodiscard]] std::size_t offsetOf(Label label) const;
  [[nodiscard]] std::size_t window() const { return std::min<std::size_t>(words_.size() * 64, block_.count); }
  void widen(std::size_t labels);

  LabelBlock block_;
  Vec<Word> words_;
  std::size_t cursor_ = 0;
  std::size_t taken_ = 0;  // in use or held
  Mark mark_;
};

}  // namespace swb
