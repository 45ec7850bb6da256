#pragma once

#include "tests/system/station.h"

namespace swb::test {

/// Throws Violation unless the kernel has the keys of the table and no others, and sends each key's packets as the
/// schema says that its entry does while these hops are down.
void checkKernelAgainstTable(const Station& station, const Cabling& cabling);

}  // namespace swb::test
