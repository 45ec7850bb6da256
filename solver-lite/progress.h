#pragma once

namespace swb {

/// How a long job reports to its caller and learns that it should stop.
class Progress {
 public:
  virtual ~Progress() = default;
  /// `done` runs from 0 to 1. Returns false once the job should return the best answer that it has.
  virtual bool report(double /*done*/) { return true; }
};

}  // namespace swb
