// A daemon's answers, for people.
#pragma once

#include <switchback/switchbackd.capnp.h>

#include "tools/formats/output.h"

namespace swb::tools {

void printReport(switchback::schema::Topic topic, switchback::schema::Report::Reader report, Output& out);
void printEvent(switchback::schema::Events::Event::Reader event, Output& out);

}  // namespace swb::tools
