#include "tools/import/csv.h"

#include "tools/import/numbers.h"

namespace swb::tools {
namespace {

constexpr std::size_t kMaxCells = 20'000'000;

class RowScanner {
 public:
  RowScanner(const Input& input, char delimiter) : rest_(input.text), delimiter_(delimiter), spot_{&input.name, 1} {}

  [[nodiscard]] bool done() const { return rest_.empty(); }

  Row next() {
    Row row{spot_, {}};
    for (bool more = true; more;) {
      if (++cells_ > kMaxCells) spot_.fail("the file has over " + std::to_string(kMaxCells) + " cells");
      std::string cell(trimmed(takeCell()));
      if (delimiter_ != ' ' || !cell.empty()) row.cells.push_back(std::move(cell));
      more = !rest_.empty() && !takeLineEnd();
      if (more) rest_.remove_prefix(1);
    }
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    return row;
  }

 private:
  [[nodiscard]] bool endsCell(char c) const {
    return c == delimiter_ || c == '\n' || c == '\r' || (delimiter_ == ' ' && c == '\t');
  }

  bool takeLineEnd() {
    if (rest_[0] != '\n' && rest_[0] != '\r') return false;
    rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : 1);
    ++spot_.line;
    return true;
  }

  std::string takeCell() {
    while (delimiter_ != ' ' && rest_.starts_with(' ')) rest_.remove_prefix(1);
    std::string cell = rest_.starts_with('"') ? takeQuoted() : "";
    for (; !rest_.empty() && !endsCell(rest_[0]); rest_.remove_prefix(1)) cell += rest_[0];
    return cell;
  }

  std::string takeQuoted() {
    const Spot start = spot_;
    std::string cell;
    for (rest_.remove_prefix(1); !rest_.starts_with('"') || rest_.starts_with(R"("")");) {
      if (rest_.empty()) start.fail("a quotation mark is never closed");
      if (takeLineEnd()) {
        cell += '\n';
        continue;
      }
      cell += rest_[0];
      rest_.remove_prefix(rest_[0] == '"' ? 2 : 1);
    }
    rest_.remove_prefix(1);
    return cell;
  }

  std::string_view rest_;
  char delimiter_;
  Spot spot_;
  std::size_t cells_ = 0;
};

}  // namespace

std::vector<Row> readRows(const Input& input, char delimiter, std::size_t most) {
  std::vector<Row> rows;
  for (RowScanner scanner(input, delimiter); !scanner.done() && rows.size() < most;) {
    if (Row row = scanner.next(); !row.cells.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace swb::tools
