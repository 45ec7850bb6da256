#pragma once

#include <gtest/gtest.h>

#include "tools/lab/lab.h"

namespace swb::tools {

inline void expectPassed(const LabReport& report) {
  for (const auto& loss : report.firstLosses) ADD_FAILURE() << loss.lsp << ", " << loss.when << ": " << loss.cause;
  for (const auto& overload : report.firstOverloads) ADD_FAILURE() << overload.when << " overloads " << overload.link;
  for (const std::string& fault : report.firstFaults) ADD_FAILURE() << fault;
}

}  // namespace swb::tools
