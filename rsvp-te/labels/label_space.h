#pragma once

#include "rsvp-te/model/units.h"
#include "solver-lite/memory.h"

namespace swb {

/// One router's labels. A cursor circles a window at the start of the block, and a freed label rests for a whole lap,
/// so that packets still in flight are not taken for another LSP's.
class LabelSpace {
 public:
  LabelSpace(Memory& memory, LabelBlock block) : block_(block), words_(memory) {}
  /// For a new plan: the labels that `old` has in use are held, neither free nor in use, until finishRenewal.
  LabelSpace(Memory& memory, LabelBlock block, const LabelSpace& old);

  /// Label::none if the block is full.
  Label take();
  /// Puts a held label back in use. Returns whether the label is now in use.
  bool keep(Label label);
  void free(Label label);
  /// Undoes free, unless the label is in use.
  void unfree(Label label);
  [[nodiscard]] bool inUse(Label label) const;

  /// Frees what is still held.
  void finishRenewal();
  /// After this, taking `more` labels does not allocate.
  void reserve(std::size_t more);

 private:
  struct Word {
    std::uint64_t used = 0;
    std::uint64_t held = 0;
    std::uint64_t resting = 0;
  };

  /// The label's place in the window, or the window's size if it is outside.
  [[nodiscard]] std::size_t offsetOf(Label label) const;
  [[nodiscard]] std::size_t window() const { return std::min<std::size_t>(words_.size() * 64, block_.count); }
  void widen(std::size_t labels);

  LabelBlock block_;
  Vec<Word> words_;
  std::size_t cursor_ = 0;
  std::size_t taken_ = 0;  // in use or held
};

}  // namespace swb
