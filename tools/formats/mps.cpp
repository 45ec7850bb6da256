#include "tools/formats/mps.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <unordered_map>
#include <utility>

#include "tools/formats/mps_lines.h"

namespace swb::tools {
namespace {

constexpr double kInfinity = Lp::kInfinity;
/// Writers spell infinity as this or more.
constexpr double kHuge = 1e30;

enum class Section { None, Name, Sense, ObjectiveName, Rows, Columns, Rhs, Ranges, Bounds, End };

constexpr std::array<std::pair<std::string_view, Section>, 10> kSections{{{"NAME", Section::Name},
                                                                          {"OBJSENSE", Section::Sense},
                                                                          {"OBJSENS", Section::Sense},
                                                                          {"OBJNAME", Section::ObjectiveName},
                                                                          {"ROWS", Section::Rows},
                                                                          {"COLUMNS", Section::Columns},
                                                                          {"RHS", Section::Rhs},
                                                                          {"RANGES", Section::Ranges},
                                                                          {"BOUNDS", Section::Bounds},
                                                                          {"ENDATA", Section::End}}};

std::string upperCase(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return result;
}

void requireRoom(const MpsLines& line, std::size_t count, std::size_t limit, std::string_view what) {
  if (count == limit) throw line.error(fmt::format("more {} than the limit of {}", what, limit));
}

// Counting is far quicker than storing names. It may count too few, so the reader keeps the limit as well.
void refuseOversized(const Input& input, std::size_t maxNames) {
  MpsLines line(input, MpsLayout::Free);
  std::string section;
  std::string_view column;
  std::size_t count = 0;
  while (section != "ENDATA" && line.next()) {
    if (line.size() == 1 || (line.size() == 2 && !line.isIndented() && line[0].size() > 1)) {
      section = upperCase(line[0]);
      count = 0;
    } else if (section == "ROWS") {
      requireRoom(line, count++, maxNames, "rows");
    } else if (section == "COLUMNS" && line[1] != "'MARKER'" && std::exchange(column, line[0]) != line[0]) {
      requireRoom(line, count++, maxNames, "columns");
    }
  }
}

class Reader {
 public:
  Reader(const Input& input, MpsLayout layout, std::size_t maxNames)
      : input_(input), line_(input, layout), maxNames_(maxNames) {}

  MpsModel read();
  [[nodiscard]] std::size_t lineNumber() const { return line_.lineNumber(); }

 private:
  struct Row {
    std::string_view name;
    char type = 'N';
    RowId id{};
    std::optional<double> rhs{};
    std::optional<double> range{};
    std::size_t lastColumn = SIZE_MAX;
  };
  /// A file may hold several sets of right-hand sides, ranges or bounds. The first of each counts.
  struct Sets {
    std::optional<std::string_view> first;
    bool warned = false;
  };

  bool startsSection();
  void readData();
  void readSense(std::string_view word);
  void readObjectiveName(std::string_view name);
  void readRow();
  void readMarker();
  void readColumn();
  void readRowValues(std::optional<double> Row::*field, Sets& sets);
  void readBound();
  void applyBound(const std::string& type, std::size_t position, double value);
  void finishRows();
  bool counts(Sets& sets, std::string_view name);
  Row& rowAt(std::size_t field);
  double limitAt(std::size_t field);
  void warn(const std::string& text) { model_.warnings.emplace_back(line_.error(text).what()); }

  const Input& input_;
  MpsLines line_;
  std::size_t maxNames_;
  MpsModel model_;
  Section section_ = Section::None;
  std::vector<Row> rows_;
  std::unordered_map<std::string_view, std::size_t> rowNamed_;
  std::unordered_map<std::string_view, std::size_t> columnNamed_;
  std::vector<bool> hasLower_;
  std::string_view objective_;
  std::size_t objectiveLine_ = 0;
  bool integers_ = false;
  bool warnedOfHuge_ = false;
  Sets rhs_;
  Sets ranges_;
  Sets bounds_;
};

MpsModel Reader::read() {
  while (section_ != Section::End) {
    if (!line_.next()) {
      if (section_ == Section::None) throw InputError(input_.name, "the file is empty");
      throw line_.error("the file ends without ENDATA, so it may be cut short");
    }
    if (!startsSection()) readData();
  }
  // Some writers put a quadratic objective after the end of the linear part.
  if (line_.next()) warn("the text after ENDATA is ignored");
  finishRows();
  return std::move(model_);
}

// Free files need not indent their data, so a keyword that is followed by more fields may be a name.
bool Reader::startsSection() {
  if (line_.isIndented() && line_.size() > 1 && section_ != Section::None) return false;
  const std::string word = upperCase(line_[0]);
  const auto* known = std::find_if(kSections.begin(), kSections.end(), [&](const auto& s) { return s.first == word; });
  const bool inData = section_ >= Section::Rows;
  if (known == kSections.end()) {
    const bool unindentedData = inData ? line_.size() > 2 || (line_.size() == 2 && section_ == Section::Rows)
                                       : section_ == Section::Sense || section_ == Section::ObjectiveName;
    if (section_ != Section::None && (line_.isIndented() || unindentedData)) return false;
    throw line_.error(fmt::format("\"{}\" is not a section of a linear program in MPS", line_[0]));
  }
  if (inData && line_.size() > 2) return false;
  section_ = known->second;
  if (section_ == Section::Sense && line_.size() > 1) readSense(line_[1]);
  if (section_ == Section::ObjectiveName) readObjectiveName(line_[1]);
  return true;
}

void Reader::readData() {
  switch (section_) {
    case Section::Sense:
      return readSense(line_[0]);
    case Section::ObjectiveName:
      return readObjectiveName(line_[0]);
    case Section::Rows:
      return readRow();
    case Section::Columns:
      return line_[1] == "'MARKER'" ? readMarker() : readColumn();
    case Section::Rhs:
      return readRowValues(&Row::rhs, rhs_);
    case Section::Ranges:
      return readRowValues(&Row::range, ranges_);
    case Section::Bounds:
      return readBound();
    default:
      throw line_.error("expected a section such as ROWS");
  }
}

void Reader::readSense(std::string_view word) {
  const std::string sense = upperCase(word);
  model_.maximise = sense == "MAX" || sense == "MAXIMIZE" || sense == "MAXIMISE";
  if (!model_.maximise && sense != "MIN" && sense != "MINIMIZE" && sense != "MINIMISE") {
    throw line_.error(fmt::format("expected MIN or MAX, found \"{}\"", word));
  }
}

void Reader::readObjectiveName(std::string_view name) {
  if (!rows_.empty()) throw line_.error("OBJNAME must come before ROWS");
  objective_ = name;
  objectiveLine_ = line_.lineNumber();
}

void Reader::readRow() {
  const std::string type = upperCase(line_[0]);
  if (line_.size() != 2 || (type != "N" && type != "L" && type != "G" && type != "E")) {
    throw line_.error("expected a row: N, L, G or E, and a name");
  }
  requireRoom(line_, rows_.size(), maxNames_, "rows");
  const std::string_view name = line_[1];
  if (!rowNamed_.emplace(name, rows_.size()).second) throw line_.error(fmt::format("a second row \"{}\"", name));
  rows_.push_back({.name = name, .type = type[0], .id = idAt<RowId>(model_.rows.size())});
  if (type != "N") {
    model_.rows.push_back({.name = std::string(name)});
  } else if (objective_.empty()) {
    objective_ = name;
  }
}

Reader::Row& Reader::rowAt(std::size_t field) {
  const auto found = rowNamed_.find(line_[field]);
  if (found == rowNamed_.end()) throw line_.error(fmt::format("no row is named \"{}\"", line_[field]));
  return rows_[found->second];
}

double Reader::limitAt(std::size_t field) {
  const double value = line_.number(field);
  if (std::abs(value) < kHuge || std::isinf(value)) return value;
  if (!std::exchange(warnedOfHuge_, true)) warn("a magnitude of 1e30 or more is read as infinite");
  return std::copysign(kInfinity, value);
}

void Reader::readMarker() {
  integers_ = line_[2] == "'INTORG'";
  if (!integers_ && line_[2] != "'INTEND'") throw line_.error("expected the marker 'INTORG' or 'INTEND'");
}

void Reader::readColumn() {
  if (line_.size() != 3 && line_.size() != 5) throw line_.error("expected a column, and one or two rows with values");
  const std::string_view name = line_[0];
  if (model_.columns.empty() || model_.columns.back().name != name) {
    requireRoom(line_, model_.columns.size(), maxNames_, "columns");
    if (!columnNamed_.emplace(name, model_.columns.size()).second) {
      throw line_.error(fmt::format("the lines of column \"{}\" must stand together", name));
    }
    model_.columns.push_back({.name = std::string(name), .integer = integers_, .entries = {}});
    hasLower_.push_back(false);
  }
  MpsModel::Column& column = model_.columns.back();
  for (std::size_t field = 1; field < line_.size(); field += 2) {
    Row& row = rowAt(field);
    const double value = line_.number(field + 1);
    if (std::abs(value) >= kHuge) throw line_.error("a coefficient must be below 1e30");
    if (std::exchange(row.lastColumn, model_.columns.size()) == model_.columns.size()) {
      throw line_.error(fmt::format("a second value for column \"{}\" in row \"{}\"", name, row.name));
    }
    if (row.type != 'N') {
      column.entries.push_back({row.id, value});
    } else if (row.name == objective_) {
      column.cost = value;
    }
  }
}

bool Reader::counts(Sets& sets, std::string_view name) {
  if (name.empty()) return true;
  if (!sets.first) sets.first = name;
  if (*sets.first == name) return true;
  if (!std::exchange(sets.warned, true))
    warn(fmt::format("only the set \"{}\" is used, not \"{}\"", *sets.first, name));
  return false;
}

void Reader::readRowValues(std::optional<double> Row::*field, Sets& sets) {
  if (line_.size() < 2 || line_.size() > 5) throw line_.error("expected a set, and one or two rows with values");
  const std::size_t first = line_.size() % 2;
  const bool used = counts(sets, first == 1 ? line_[0] : "");
  for (std::size_t at = first; at < line_.size(); at += 2) {
    Row& row = rowAt(at);
    const double value = limitAt(at + 1);
    if (!used) continue;
    if (row.*field) throw line_.error(fmt::format("a second value for row \"{}\"", row.name));
    if (row.name == objective_ && std::isinf(value)) throw line_.error("the objective's constant must be below 1e30");
    row.*field = value;
  }
}

void Reader::readBound() {
  const std::string type = upperCase(line_[0]);
  const bool valued = type == "UP" || type == "LO" || type == "FX" || type == "UI" || type == "LI";
  if (!valued && type != "FR" && type != "MI" && type != "PL" && type != "BV") {
    throw line_.error(fmt::format("expected UP, LO, FX, FR, MI, PL, BV, LI or UI, found \"{}\"", line_[0]));
  }
  if (line_.size() < (valued ? 3 : 2) || line_.size() > 4) {
    throw line_.error("expected a type of bound, a set, a column and a value");
  }
  // The set's name may be left out, and a type that needs no value may still have one.
  const bool hasSet = line_.size() == 4 || (!valued && line_.size() == 3 &&
                                            (columnNamed_.contains(line_[2]) || !columnNamed_.contains(line_[1])));
  const std::size_t at = hasSet ? 2 : 1;
  const auto found = columnNamed_.find(line_[at]);
  if (found == columnNamed_.end()) throw line_.error(fmt::format("no column is named \"{}\"", line_[at]));
  const double value = at + 1 < line_.size() ? limitAt(at + 1) : 0;
  if (counts(bounds_, hasSet ? line_[1] : "")) applyBound(type, found->second, value);
}

void Reader::applyBound(const std::string& type, std::size_t position, double value) {
  MpsModel::Column& column = model_.columns[position];
  if (type == "BV" || type == "LI" || type == "UI") column.integer = true;
  if (type == "UP" || type == "UI") {
    column.upper = value;
    if (value >= 0 || hasLower_[position]) return;
    warn(fmt::format("\"{}\" has a negative upper bound and no lower one, which becomes minus infinity", column.name));
    column.lower = -kInfinity;
  } else if (type == "PL") {
    column.upper = kInfinity;
    return;
  } else if (type == "BV") {
    column.lower = 0;
    column.upper = 1;
  } else if (type == "FR" || type == "MI") {
    column.lower = -kInfinity;
    if (type == "FR") column.upper = kInfinity;
  } else {
    column.lower = value;
    if (type == "FX") column.upper = value;
  }
  hasLower_[position] = true;
}

void Reader::finishRows() {
  const auto objective = rowNamed_.find(objective_);
  if (objective != rowNamed_.end() && rows_[objective->second].type == 'N') {
    model_.constant -= rows_[objective->second].rhs.value_or(0);
  } else if (!objective_.empty()) {
    throw InputError(input_.name, objectiveLine_,
                     fmt::format("OBJNAME names \"{}\", which is not an N row", objective_));
  }
  for (const Row& row : rows_) {
    if (row.type == 'N') continue;
    const double rhs = row.rhs.value_or(0);
    const double range = row.range.value_or(row.type == 'E' ? 0 : kInfinity);
    const bool upwards = row.type == 'G' || (row.type == 'E' && range > 0);
    const double width = upwards ? std::abs(range) : -std::abs(range);
    const double other = std::isinf(width) ? width : rhs + width;
    model_.rows[raw(row.id)].lower = upwards ? rhs : other;
    model_.rows[raw(row.id)].upper = upwards ? other : rhs;
  }
}

}  // namespace

Lp MpsModel::toLp(Memory& memory) const {
  Lp lp(memory);
  for (const Row& row : rows) lp.addRow(row.lower, row.upper);
  for (const Column& column : columns) {
    lp.addColumn(maximise ? -column.cost : column.cost, column.lower, column.upper, column.entries);
  }
  return lp;
}

// Nothing in a file says which layout it has. If neither fits, the one that got further has the better complaint.
MpsModel readMps(const Input& input, std::size_t maxNames) {
  if (input.text.size() > maxNames) refuseOversized(input, maxNames);
  Reader free(input, MpsLayout::Free, maxNames);
  try {
    return free.read();
  } catch (const InputError& freeError) {
    Reader fixed(input, MpsLayout::Fixed, maxNames);
    try {
      return fixed.read();
    } catch (const InputError&) {
      if (fixed.lineNumber() > free.lineNumber()) throw;
      throw InputError(freeError);
    }
  }
}

}  // namespace swb::tools
