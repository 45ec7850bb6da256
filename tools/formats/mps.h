// Linear programs in MPS, fixed or free. docs/lp.md lists the conventions.
#pragma once

#include <string>
#include <vector>

#include "solver-lite/lp/lp.h"
#include "tools/formats/input.h"

namespace swb::tools {

struct MpsModel {
  struct Row {
    std::string name;
    double lower = 0;
    double upper = 0;
  };
  struct Column {
    std::string name;
    double cost = 0;
    double lower = 0;
    double upper = Lp::kInfinity;
    bool integer = false;
    std::vector<ColumnEntry> entries;
  };

  /// The ids are the positions in `rows` and `columns`. The costs of a maximisation are negated.
  [[nodiscard]] Lp toLp(Memory& memory) const;
  /// In the file's own sense, with its constant.
  [[nodiscard]] double objective(const Lp& lp) const {
    return (maximise ? -lp.objective() : lp.objective()) + constant;
  }

  bool maximise = false;
  double constant = 0;
  std::vector<Row> rows;
  std::vector<Column> columns;
  std::vector<std::string> warnings;
};

/// Of rows, and of columns. The limit on a file's size alone would let a model take many gigabytes.
inline constexpr std::size_t kMaxMpsNames = 2'000'000;

/// Throws InputError.
MpsModel readMps(const Input& input, std::size_t maxNames = kMaxMpsNames);

}  // namespace swb::tools
