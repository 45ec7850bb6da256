#include "tests/tools/tshark.h"

#include <sstream>
#include <stdexcept>

#include "tests/tools/process.h"

namespace swb::test {
namespace {

constexpr char kBetweenValues = '\x1f';
constexpr unsigned long kExpertWarning = 0x600000;

std::vector<std::string> splitAt(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::vector<std::string> tsharkLines(const std::string& capture, const Arguments& options) {
  // With -n it looks up no names, so it sends nothing.
  Arguments arguments{"/usr/bin/tshark", "-n", "-r", capture, "-o", "ip.check_checksum:TRUE"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  const Outcome outcome = runProgram(arguments);
  if (outcome.status != 0) throw std::runtime_error("tshark failed: " + outcome.err);
  return splitAt(outcome.out, '\n');
}

}  // namespace

std::vector<Dissection> dissect(const std::string& capture, const std::vector<std::string>& fields,
                                const std::string& filter) {
  // tshark fills only the last column of a field that is named twice.
  std::map<std::string, std::vector<std::string>> values{
      {"frame.number", {}}, {"_ws.malformed", {}}, {"_ws.expert.severity", {}}, {"_ws.expert.message", {}}};
  for (const std::string& field : fields) values.try_emplace(field);
  Arguments options{"-Y", filter, "-T", "fields", "-E", std::string("aggregator=") + kBetweenValues};
  for (const auto& [name, unused] : values) options.insert(options.end(), {"-e", name});

  std::vector<Dissection> frames;
  for (const std::string& line : tsharkLines(capture, options)) {
    std::vector<std::string> columns = splitAt(line, '\t');
    columns.resize(values.size());
    std::size_t column = 0;
    for (auto& [name, list] : values) list = splitAt(columns[column++], kBetweenValues);

    Dissection& frame = frames.emplace_back();
    frame.frame = static_cast<unsigned>(std::stoul(values["frame.number"].at(0)));
    for (const std::string& field : fields) frame.fields[field] = values[field];
    frame.findings = values["_ws.malformed"];
    const std::vector<std::string>& severities = values["_ws.expert.severity"];
    for (std::size_t i = 0; i < severities.size(); ++i) {
      if (std::stoul(severities[i]) >= kExpertWarning) frame.findings.push_back(values["_ws.expert.message"].at(i));
    }
  }
  return frames;
}

// tshark has no field for this verdict, and gives it only in its text.
std::vector<unsigned> framesWithBadRsvpChecksum(const std::string& capture) {
  std::vector<unsigned> frames;
  unsigned frame = 0;
  for (const std::string& line : tsharkLines(capture, {"-Y", "rsvp", "-O", "rsvp"})) {
    if (line.starts_with("Frame ")) frame = static_cast<unsigned>(std::stoul(line.substr(6)));
    if (line.find("Message Checksum:") != std::string::npos && line.find("[incorrect") != std::string::npos)
      frames.push_back(frame);
  }
  return frames;
}

}  // namespace swb::test
