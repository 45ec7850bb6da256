#include <fmt/format.h>

#include <algorithm>

#include "tools/cli/usage.h"

namespace swb::tools {
namespace {

std::string_view lastWord(std::string_view name) { return name.substr(name.rfind(' ') + 1); }

/// Between spaces; empty if it may be anything.
std::string choicesOf(const Usage::Option& option) {
  if (option.value == "SHELL") return "bash zsh";
  std::string words = option.value.starts_with('{') ? option.value.substr(1, option.value.size() - 2) : "";
  std::ranges::replace(words, ',', ' ');
  return words;
}

bool takesFile(const Usage::Option& option) {
  return std::ranges::count(std::array{"FILE", "NETWORK", "RESULT", "CAPTURE"}, option.value) != 0;
}

void addBashCases(const Usage& command, std::string& cases, std::vector<std::string>& names) {
  std::vector<std::string> options;
  std::vector<std::string> words;
  std::string values;
  bool files = false;
  for (const Usage::Option& option : command.options) {
    options.insert(options.end(), option.names.begin(), option.names.end());
    if (option.names.empty()) {
      files = files || takesFile(option);
      words.push_back(choicesOf(option));
    } else if (!option.value.empty()) {
      values += fmt::format("        {}) words='{}' files={} ;;\n", fmt::join(option.names, " | "), choicesOf(option),
                            takesFile(option));
    }
  }
  for (const Usage& inner : command.commands) words.emplace_back(lastWord(inner.name));
  cases += fmt::format(
      "    '{}')\n      options='{}'\n      case $previous in\n{}        *) words='{}' files={} ;;\n      esac\n      "
      ";;\n",
      command.name, fmt::join(options, " "), values, fmt::join(words, " "), files);
  for (const Usage& inner : command.commands) {
    names.push_back("'" + inner.name + "'");
    addBashCases(inner, cases, names);
  }
}

/// For inside single quotes, and the brackets of _arguments.
std::string zshText(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '[' || c == ']' || c == ':') escaped += '\\';
    escaped += c == '\'' ? "'\\''" : std::string(1, c);
  }
  return escaped;
}

std::string zshFunction(std::string name) {
  std::ranges::replace(name, ' ', '_');
  return name.empty() ? "_switchback" : "_switchback_" + name;
}

std::string zshSpecs(const Usage::Option& option) {
  const std::string choices = choicesOf(option);
  const std::string action = takesFile(option) ? "_files" : choices.empty() ? " " : "(" + choices + ")";
  const std::string value =
      option.value.empty() ? "" : fmt::format(":{}:{}", choices.empty() ? option.value : "choice", action);
  std::string specs = option.names.empty() ? fmt::format(" \\\n    '{}'", value) : "";
  for (const std::string& name : option.names)
    specs += fmt::format(" \\\n    '{}{}[{}]{}'", name == "--with" ? "*" : "", name, zshText(option.help), value);
  return specs;
}

void addZshFunctions(const Usage& command, std::string& script) {
  script += fmt::format("\n{}() {{\n  local context state state_descr line\n  local -A opt_args\n  _arguments",
                        zshFunction(command.name));
  for (const Usage::Option& option : command.options) script += zshSpecs(option);
  if (!command.commands.empty()) {
    script += " \\\n    ':command:->command' '*::argument:->argument'\n  local -a names=(";
    for (const Usage& inner : command.commands)
      script += fmt::format("\n    '{}:{}'", lastWord(inner.name), zshText(inner.help));
    script += fmt::format(
        ")\n  case $state in\n    command) _describe command names ;;\n"
        "    argument) (($+functions[{0}_$words[1]])) && {0}_$words[1] ;;\n  esac",
        zshFunction(command.name));
  }
  script += "\n}\n";
  for (const Usage& inner : command.commands) addZshFunctions(inner, script);
}

}  // namespace

std::string bashCompletion(const Usage& program) {
  std::string cases;
  std::vector<std::string> names;
  addBashCases(program, cases, names);
  return fmt::format(R"(_switchback() {{
  local current=$2 previous=$3 command='' word options words files
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    word=${{command:+$command }}$word
    case $word in {}) command=$word ;; esac
  done
  case $command in
{}  esac
  if [[ $current == -* ]]; then words=$options files=false; fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  if [[ $files == true ]]; then compopt -o default 2>/dev/null; fi
}}
complete -F _switchback switchback
)",
                     fmt::join(names, " | "), cases);
}

std::string zshCompletion(const Usage& program) {
  std::string script = "#compdef switchback\n";
  addZshFunctions(program, script);
  // It may be loaded from fpath, or sourced.
  return script +
         "\nif [[ $funcstack[1] == _switchback ]]; then _switchback \"$@\"; else compdef _switchback switchback; fi\n";
}

}  // namespace swb::tools
