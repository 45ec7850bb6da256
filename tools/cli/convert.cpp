#include <switchback/switchback.capnp.h>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/formats/json_writer.h"

namespace swb::tools {

ExitStatus runConvert(const NetworkArguments& arguments, Output& out) {
  const NetworkFile network = readNetwork(arguments);
  engineFor(network, false);  // which checks it
  writeJson(MessageView<switchback::schema::Update>(network.update()).root().getSet(), out);
  return ExitStatus::Done;
}

}  // namespace swb::tools
