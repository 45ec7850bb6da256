#include "tools/lab/lab.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/formats/capture_writer.h"
#include "tools/formats/json_writer.h"
#include "tools/formats/requests_file.h"

namespace swb::tools {
namespace {

struct SignallingFigures {
  Time setup{};
  Time teardown{};
  uint64_t messages = 0;
  uint64_t dropped = 0;
};

double secondsIn(Time time) { return std::chrono::duration<double>(time).count(); }

void printJson(const LabReport& report, const SignallingFigures& figures, JsonWriter& json) {
  json.beginObject();
  json.key("setupSeconds").number(secondsIn(figures.setup));
  json.key("teardownSeconds").number(secondsIn(figures.teardown));
  json.key("messages").count(figures.messages);
  json.key("dropped").count(figures.dropped);
  json.key("faults").count(report.faults);
  json.key("firstFaults").beginList();
  for (const std::string& fault : report.firstFaults) json.text(fault);
  json.endList();
  json.endObject();
}

void printJson(const LabReport& report, const std::optional<SignallingFigures>& figures, Output& out) {
  JsonWriter json(out);
  json.beginObject();
  json.key("failures").count(report.failures);
  json.key("probes").count(report.probes);
  json.key("lost").count(report.lost);
  json.key("exposed").count(report.exposed);
  json.key("overloads").count(report.overloads);
  json.key("carried").count(report.carried);
  json.key("pairs").count(report.pairs);
  json.key("firstLosses").beginList();
  for (const LabReport::Loss& loss : report.firstLosses) {
    json.beginObject();
    json.key("lsp").text(loss.lsp);
    json.key("when").text(loss.when);
    json.key("cause").text(loss.cause);
    json.endObject();
  }
  json.endList();
  json.key("firstOverloads").beginList();
  for (const LabReport::Overload& overload : report.firstOverloads) {
    json.beginObject();
    json.key("when").text(overload.when);
    json.key("link").text(overload.link);
    json.key("from").text(overload.from);
    json.key("load").number(overload.load);
    json.key("capacity").number(overload.capacity);
    json.endObject();
  }
  json.endList();
  if (figures) printJson(report, *figures, json.key("rsvp"));
  json.endObject();
}

void printSummary(const LabReport& report, const std::optional<SignallingFigures>& figures, Output& out) {
  out.line(
      "{}: {} installed, {}, {}.", report.passed() ? "Passed" : "Failed",
      counted(report.carried, "LSP") + (report.pairs == 0 ? "" : " and " + counted(report.pairs, "pair") + " of sites"),
      counted(report.failures, "failure"), counted(report.probes, "probe"));
  out.line("Lost {}; dropped as announced {}; failures that overload a link {}.", report.lost, report.exposed,
           report.overloads);
  for (const LabReport::Loss& loss : report.firstLosses) out.line("  {}, {}: {}", loss.lsp, loss.when, loss.cause);
  for (const LabReport::Overload& overload : report.firstOverloads) {
    out.line("  {}: {} from {} carries {:.9g} of {:.9g}", overload.when, overload.link, overload.from, overload.load,
             overload.capacity);
  }
  if (!figures) return;
  out.line("RSVP: setup {:.3g} s, teardown {:.3g} s; {}, {} dropped; faults {}.", secondsIn(figures->setup),
           secondsIn(figures->teardown), counted(figures->messages, "message"), figures->dropped, report.faults);
  for (const std::string& fault : report.firstFaults) out.line("  {}", fault);
}

void printLabels(JsonWriter& json, const std::vector<uint32_t>& labels) {
  json.beginList();
  for (const uint32_t label : labels) json.count(label);
  json.endList();
}

void printJson(const Trace& trace, const TraceArguments& arguments, Output& out) {
  JsonWriter json(out);
  json.beginObject();
  json.key("lsp").text(arguments.lsp.value_or(""));
  if (arguments.failure) json.key("failure").text(*arguments.failure);
  json.key("delivered").boolean(trace.loss.empty());
  if (!trace.loss.empty()) {
    json.key("cause").text(trace.loss);
    json.key("expected").boolean(trace.expected);
  }
  json.key("hops").beginList();
  for (const TraceStep& step : trace.steps) {
    json.breakLine();
    json.beginObject();
    json.key("router").text(step.router);
    printLabels(json.key("in"), step.labelsIn);
    if (!step.link.empty()) {
      printLabels(json.key("out"), step.labelsOut);
      json.key("link").text(step.link);
      json.key("next").text(step.next);
    }
    json.endObject();
  }
  json.endList();
  json.endObject();
}

std::string stackText(const std::vector<uint32_t>& labels) {
  return labels.empty() ? "IP" : fmt::format("[{}]", fmt::join(labels, " "));
}

void printSummary(const Trace& trace, const TraceArguments& arguments, Output& out) {
  out.line("{} with {}, labels outermost first:", arguments.lsp.value_or(""),
           arguments.failure ? *arguments.failure + " down" : "no failure");
  std::size_t nameWidth = 0;
  std::size_t stackWidth = 0;
  for (const TraceStep& step : trace.steps) {
    nameWidth = std::max(nameWidth, step.router.size());
    stackWidth = std::max({stackWidth, stackText(step.labelsIn).size(), stackText(step.labelsOut).size()});
  }
  for (const TraceStep& step : trace.steps) {
    if (step.link.empty()) {
      out.line("  {:{}}  {}", step.router, nameWidth, stackText(step.labelsIn));
    } else {
      out.line("  {:{}}  {:{}} -> {:{}}  over {} to {}", step.router, nameWidth, stackText(step.labelsIn), stackWidth,
               stackText(step.labelsOut), stackWidth, step.link, step.next);
    }
  }
  if (trace.loss.empty()) {
    out.line("Delivered.");
  } else {
    out.line("{}: {}.", trace.expected ? "Dropped, as expected" : "Lost", trace.loss);
  }
}

double within(const char* option, double value, double most) {
  if (value >= 0 && value <= most) return value;
  throw std::invalid_argument(fmt::format("{}: {} is not from 0 to {}", option, value, most));
}

std::optional<Signalling> signallingOf(const SignallingArguments& rsvp, std::optional<CaptureWriter>& capture) {
  if (!rsvp.on) return std::nullopt;
  const auto timeOf = [](const char* option, double ms) {
    return std::chrono::round<Time>(std::chrono::duration<double, std::milli>(within(option, ms, 10'000)));
  };
  if (rsvp.capture == "-") throw std::invalid_argument("--pcap needs a file, as the report goes to standard output");
  return Signalling{.loss = within("--loss", rsvp.loss, 1),
                    .delay = timeOf("--delay", rsvp.delayMs),
                    .jitter = timeOf("--jitter", rsvp.jitterMs),
                    .seed = rsvp.seed,
                    .tap = [&capture](const Crossing& crossing) {
                      if (!capture) return;
                      const Label label = crossing.label ? static_cast<Label>(*crossing.label) : Label::none;
                      capture->write(crossing.time, crossing.packet, {crossing.from.value, crossing.to.value, label});
                    }};
}

LabReport runWithMeter(Lab& lab, bool forced) {
  Meter meter("Trying failures", forced);
  lab.fabric().onFailure = [&, tried = 0.0]() mutable { meter.show(tried++ / static_cast<double>(lab.runLength())); };
  LabReport report = lab.run();
  lab.fabric().onFailure = nullptr;
  return report;
}

}  // namespace

ExitStatus runLab(const PlanArguments& arguments, const TraceArguments& trace, const SignallingArguments& rsvp,
                  Output& out) {
  checkOneInput(arguments, {arguments.requests});
  std::optional<CaptureWriter> capture;
  Lab lab(signallingOf(rsvp, capture));
  readNetwork(arguments).describeTo(lab);
  std::optional<RequestsFile> requests;
  if (!arguments.requests.empty()) requests.emplace(readInput(arguments.requests), warn);
  // Only now, so that bad input leaves an earlier capture alone.
  if (rsvp.capture) capture.emplace(*rsvp.capture);
  const LabReport setup =
      Meter::during("Planning and installing", arguments.progress, [&] { return lab.deploy(arguments.options); });
  if (requests) {
    for (const RequestsFile::Event& event : requests->events()) requests->apply(event, lab.planner());
    lab.deploy(arguments.options);
  }
  if (trace.lsp) {
    const Trace result = lab.trace(*trace.lsp, trace.failure);
    if (capture) capture->flush();
    arguments.json ? printJson(result, trace, out) : printSummary(result, trace, out);
    return result.loss.empty() || result.expected ? ExitStatus::Done : ExitStatus::Violation;
  }
  // Failures would only repeat what went wrong in the setup.
  LabReport report = setup.faults == 0 ? runWithMeter(lab, arguments.progress) : setup;
  std::optional<SignallingFigures> figures;
  if (rsvp.on) {
    lab.tearDown(report);
    figures = {setup.waited, report.waited, lab.controlPlane().sent(), lab.controlPlane().dropped()};
  }
  if (capture) capture->flush();
  arguments.json ? printJson(report, figures, out) : printSummary(report, figures, out);
  return report.passed() ? ExitStatus::Done : ExitStatus::Violation;
}

}  // namespace swb::tools
