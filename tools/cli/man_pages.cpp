#include <fmt/format.h>

#include <algorithm>

#include "tools/cli/help.h"
#include "tools/cli/usage.h"
#include "tools/formats/output.h"

namespace swb::tools {
namespace {

/// No line of the result starts a request.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) {
    escaped += c == '\\' ? "\\e" : c == '-' ? "\\-" : c == '\'' ? "\\(aq" : c == '\n' ? "\n\\&" : std::string(1, c);
  }
  return escaped;
}

std::string spelling(const Usage::Option& option) {
  const std::string names =
      option.names.empty() ? "" : fmt::format("\\fB{}\\fR", roff(fmt::format("{}", fmt::join(option.names, ", "))));
  return option.value.empty() ? names
                              : fmt::format("{}{}\\fI{}\\fR", names, names.empty() ? "" : " ", roff(option.value));
}

std::string synopsis(const Usage& command) {
  std::string text;
  if (!command.name.empty() && !command.commands.empty()) {
    for (const Usage& inner : command.commands) text += synopsis(inner);
    return text;
  }
  text = fmt::format(".br\n\\fBswitchback {}\\fR", command.name.empty() ? "\\fICOMMAND" : roff(command.name));
  for (const Usage::Option& option : command.options) {
    if (option.required) text += " " + spelling(option);
    if (!option.required && option.names.empty()) text += " [" + spelling(option) + "]";
  }
  return text + " [\\fIOPTIONS\\fR]\n";
}

void listOptions(const Usage& command, std::vector<std::string>& items) {
  for (const Usage::Option& option : command.options) {
    std::string item = fmt::format(".TP\n{}\n{}\n", spelling(option), roff(option.help));
    if (std::ranges::count(items, item) == 0) items.push_back(std::move(item));
  }
  if (command.name.empty()) return;
  for (const Usage& inner : command.commands) listOptions(inner, items);
}

std::string manPage(const Usage& command, const std::string& title) {
  const Help& help = helpOf(command.name);
  std::string text = fmt::format(
      ".TH {0} 1 \"\" \"Switchback {1}\"\n.nh\n.ad l\n.SH NAME\n{0} \\- {2}\n.SH SYNOPSIS\n{3}.SH DESCRIPTION\n{4}\n",
      title, SWITCHBACK_VERSION, roff(command.help), synopsis(command), roff(help.about));
  if (!command.commands.empty()) text += ".SH COMMANDS\n";
  for (const Usage& inner : command.commands) {
    text += fmt::format(
        command.name.empty() ? fmt::runtime(".TP\n.BR switchback\\-{} (1)\n{}\n") : fmt::runtime(".TP\n.B {}\n{}\n"),
        inner.name, roff(inner.help));
  }
  std::vector<std::string> options;
  listOptions(command, options);
  text += fmt::format(".SH OPTIONS\n{}.SH EXAMPLES\n", fmt::join(options, ""));
  for (const auto& [purpose, line] : help.examples) text += fmt::format(".TP\n{}:\n.B {}\n", roff(purpose), roff(line));
  return fmt::format(
      "{}.PP\n{}\n.SH EXIT STATUS\n{}\n.SH SEE ALSO\n{}.BR switchbackd (8),\nand the manual in share/doc/switchback.\n",
      text, roff(kExampleFiles), roff(kExitStatus), command.name.empty() ? "" : ".BR switchback (1),\n");
}

}  // namespace

void writeManPages(const Usage& program, const std::string& folder) {
  const auto write = [&](const Usage& command, const std::string& title) {
    writeFile(fmt::format("{}/{}.1", folder, title), manPage(command, title));
  };
  write(program, "switchback");
  for (const Usage& command : program.commands) write(command, "switchback-" + command.name);
}

}  // namespace swb::tools
