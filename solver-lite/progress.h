#pragma once

#include <limits>

namespace swb {

/// How a long job reports to its caller and learns that it should stop.
class Progress {
 public:
  virtual ~Progress() = default;
  /// `done` runs from 0 to 1. Returns false once the job should return the best answer that it has.
  virtual bool report(double /*done*/) { return true; }
  /// The part of its time limit that the job has used; 0 if it has none.
  virtual double timeUsed() { return 0; }
  /// Since the job began; 0 if it has no clock.
  virtual double seconds() { return 0; }
};

/// Hides the progress of an inner loop, which is not the job's.
class Steady final : public Progress {
 public:
  Steady(Progress& outer, double done) : outer_(outer), done_(done) {}
  bool report(double /*done*/) override { return outer_.report(done_); }

 private:
  Progress& outer_;
  double done_;
};

/// A part of a job, which also stops once the part `deadline` of the time limit is used.
class Stage final : public Progress {
 public:
  Stage(Progress& outer, double start, double end, double deadline = std::numeric_limits<double>::infinity())
      : outer_(outer), start_(start), end_(end), deadline_(deadline) {}
  bool report(double done) override { return outer_.report(start_ + (end_ - start_) * done) && timeUsed() < deadline_; }
  double timeUsed() override { return outer_.timeUsed(); }
  double seconds() override { return outer_.seconds(); }

 private:
  Progress& outer_;
  double start_;
  double end_;
  double deadline_;
};

/// A part of a job with a time limit of its own, which starts now. With a limit of 0 it has none.
class Timed final : public Progress {
 public:
  Timed(Progress& outer, double limit) : outer_(outer), start_(outer.seconds()), limit_(limit) {}
  bool report(double done) override { return outer_.report(done); }
  double timeUsed() override { return limit_ == 0 ? 0 : (seconds() - start_) / limit_; }
  double seconds() override { return outer_.seconds(); }

 private:
  Progress& outer_;
  double start_;
  double limit_;
};

}  // namespace swb
