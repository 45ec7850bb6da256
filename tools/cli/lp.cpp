#include <algorithm>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/formats/json_writer.h"
#include "tools/formats/mps.h"

namespace swb::tools {
namespace {

struct Wording {
  std::string_view json;
  std::string_view summary;
};

// The command sets no limit, so any status beyond the three verdicts is numerical trouble.
Wording wordingOf(LpStatus status) {
  switch (status) {
    case LpStatus::Optimal:
      return {"optimal", "Optimal"};
    case LpStatus::Infeasible:
      return {"infeasible", "Infeasible: no point meets all the constraints"};
    case LpStatus::Unbounded:
      return {"unbounded", "Unbounded: the objective improves without end"};
    default:
      return {"numericalTrouble", "Numerical trouble: no verdict passed its check"};
  }
}

void warnAbout(const MpsModel& model) {
  const std::size_t shown = std::min(model.warnings.size(), kShown);
  for (std::size_t i = 0; i < shown; ++i) complain("warning", model.warnings[i]);
  if (shown < model.warnings.size()) complain("warning", fmt::format("and {} more", model.warnings.size() - shown));
  const auto integers = std::count_if(model.columns.begin(), model.columns.end(), [](auto& c) { return c.integer; });
  if (integers != 0) complain("warning", counted(integers, "integer column") + " taken as continuous");
}

void printVerdictJson(const MpsModel& model, const Lp& lp, LpStatus status, Output& out) {
  JsonWriter json(out);
  json.beginObject();
  json.key("status").text(wordingOf(status).json);
  if (status == LpStatus::Optimal) json.key("objective").number(model.objective(lp));
  json.endObject();
}

void printVerdict(const MpsModel& model, const Lp& lp, LpStatus status, Output& out) {
  const std::string_view verdict = wordingOf(status).summary;
  if (status == LpStatus::Optimal) {
    out.line("{}: the {} is {:.10g}.", verdict, model.maximise ? "maximum" : "minimum", model.objective(lp));
  } else {
    out.line("{}.", verdict);
  }
  out.line("{}, {}, {}.", counted(lp.rowCount(), "row"), counted(lp.columnCount(), "column"),
           counted(lp.iterations(), "iteration"));
}

}  // namespace

ExitStatus runLp(const std::string& path, const Manner& manner, Output& out) {
  const MpsModel model = readMps(readInput(path));
  warnAbout(model);
  Lp lp = model.toLp(*std::pmr::new_delete_resource());
  const LpStatus status = Meter::during("Solving", manner.progress, [&] { return lp.solve(); });
  (manner.json ? printVerdictJson : printVerdict)(model, lp, status, out);
  return status == LpStatus::NumericalTrouble ? ExitStatus::Violation : ExitStatus::Done;
}

}  // namespace swb::tools
