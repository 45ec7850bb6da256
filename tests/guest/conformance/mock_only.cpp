#include "tests/guest/conformance/subject.h"

namespace swb::conformance {

std::vector<std::unique_ptr<Subject>> makeSubjects(bool /*cards*/) {
  std::vector<std::unique_ptr<Subject>> subjects;
  subjects.push_back(makeMock());
  return subjects;
}

}  // namespace swb::conformance
