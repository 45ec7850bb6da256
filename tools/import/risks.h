// Shared-risk groups as people and programs write them. One that is lost or misread makes an LSP look protected.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace swb::tools {

/// Whether a column or an attribute of this name holds groups, as "srlgs", "SRLG ID" and "Risk group 2" do.
bool namesRisks(std::string_view name);

/// A whole number in one form: programs that have one kind of number write 101.0, and some pad it with zeros.
std::string_view plainRisk(std::string_view group);

/// Adds those that `groups` lacks.
void mergeRisks(std::vector<std::string>& groups, const std::vector<std::string>& more);

/// The groups of a list, such as "duct; bridge", "101 102" or "['duct', 'bridge']".
std::vector<std::string> risksIn(std::string_view list);

}  // namespace swb::tools
