#include "tests/guest/conformance/trial.h"

#include <sys/socket.h>

#include <algorithm>

namespace swb::conformance {
namespace {

std::string firstWord(const std::string& line) { return line.substr(0, line.find(' ')); }

int ifindexOf(const std::string& link) { return std::stoi(link.substr(link.find("link ") + 5)); }

/// Sorts each run of the events that start so.
void sortRuns(Lines& events, std::string_view start, const auto& key) {
  const auto belongs = [&](const std::string& event) { return event.starts_with(start); };
  for (auto run = events.begin(); (run = std::find_if(run, events.end(), belongs)) != events.end();) {
    const auto end = std::find_if_not(run, events.end(), belongs);
    std::ranges::stable_sort(std::exchange(run, end), end, {}, key);
  }
}

// How often Linux repeats a link event, which states it shows on the way, and which of two devices comes first, depends
// on its timers. So only each device's changes between settled states count. It flushes neighbours in the order of a
// seeded hash.
Lines eventsOf(Subject& subject, std::map<int, std::string>& links) {
  Lines events;
  for (const std::string& event : drain(subject, Socket::Notifications)) {
    if (event.starts_with("deleted link")) links.erase(ifindexOf(event));
    const bool noise =
        event.starts_with("link") && (isUnsettled(event) || std::exchange(links[ifindexOf(event)], event) == event);
    if (!noise) events.push_back(event);
  }
  sortRuns(events, "deleted neighbor", std::identity());
  sortRuns(events, "link", ifindexOf);
  return events;
}

// An IP packet for a device without carrier leaves an ARP entry behind in Linux.
Lines forwardAndTidy(Subject& subject, const std::vector<Packet>& packets) {
  Lines fates = subject.forward(packets);
  for (const std::string& entry : answerOf(subject, dumpRequest(RTM_GETNEIGH, AF_INET))) {
    if (!entry.ends_with("incomplete")) continue;
    const auto port = static_cast<std::uint32_t>(std::stoi(entry.substr(entry.find("dev ") + 4)));
    answerOf(subject, neighbor(port, neighborOn(port)).as(RTM_DELNEIGH));
    drain(subject, Socket::Notifications);
  }
  return fates;
}

std::vector<Packet> flowsOf(const Packet& first, std::uint32_t count) {
  std::vector<Packet> packets(count, first);
  for (std::uint32_t flow = 0; flow < count; ++flow) packets[flow].destination.value += flow;
  return packets;
}

}  // namespace

std::string sentText(std::uint32_t port, const Mac& to, const Packet& packet) {
  std::string words = "dev " + std::to_string(port) + " to " + toText(to);
  for (const shim::PacketLabel& entry : packet.labels) {
    words += " [" + std::to_string(static_cast<std::uint32_t>(entry.label)) + " ttl " + std::to_string(entry.ttl) +
             (entry.trafficClass != 0 ? " tc " + std::to_string(entry.trafficClass) : "") + "]";
  }
  return words + " ip ttl " + std::to_string(packet.ttl);
}

Packet packet(const Labels& labels, std::uint8_t ttl, std::uint32_t bytes) {
  Packet made{.destination = Ipv4::of(172, 16, 0, 1), .source = neighborOn(kAccess), .bytes = bytes};
  for (const std::uint32_t label : labels) made.labels.push_back({shim::Label{label}, ttl});
  return made;
}

Lines drain(Subject& subject, Socket socket) {
  Lines lines;
  std::array<char, 1 << 15> buffer;
  for (std::ptrdiff_t got = 0; (got = subject.receive(socket, buffer.data(), buffer.size())) != -EAGAIN;) {
    if (got < 0) {
      lines.emplace_back(strerrorname_np(static_cast<int>(-got)));
    } else {
      describe({buffer.data(), static_cast<std::size_t>(got)}, subject.port(), lines);
    }
  }
  return lines;
}

Lines answerOf(Subject& subject, Message request) {
  request.flags |= NLM_F_ACK;
  subject.send(request.encode(7));
  Lines lines = drain(subject, Socket::Requests);
  if (!lines.empty() && (lines.back() == "done" || (lines.back() == "ok" && lines.size() > 1))) lines.pop_back();
  return lines;
}

Trial::Trial(bool cards) : subjects_(makeSubjects(cards)) {
  for (const std::string& link : dump(RTM_GETLINK, AF_UNSPEC)) {
    for (const auto& subject : subjects_) links_[subject.get()][ifindexOf(link)] = link;
  }
  ask(neighbor(kAccess, neighborOn(kAccess), NUD_PERMANENT).with(attribute(NDA_LLADDR, raw(neighborMacOn(kAccess)))));
}

Lines Trial::agreed(const char* what, const std::function<Lines(Subject&)>& observe) {
  const auto show = [](const Subject& subject, const Lines& lines) {
    std::string shown = "\n" + subject.name() + ":";
    for (const std::string& line : lines) shown += "\n  " + line;
    return shown;
  };
  Lines first = observe(*subjects_.front());
  for (std::size_t index = 1; index < subjects_.size(); ++index) {
    const Lines other = observe(*subjects_[index]);
    if (other != first) {
      ADD_FAILURE() << "The " << what << " differ." << show(*subjects_.front(), first)
                    << show(*subjects_[index], other);
    }
  }
  return first;
}

void Trial::compareState() {
  events_ = agreed("notifications", [&](Subject& subject) { return eventsOf(subject, links_[&subject]); });
  if (subjects_.size() == 1) return;
  dump(RTM_GETROUTE, AF_MPLS);
  dump(RTM_GETROUTE, AF_INET);
  dump(RTM_GETNEIGH, AF_INET);
}

std::string Trial::ask(const Message& request) {
  const bool ofRoute = request.type == RTM_NEWROUTE || request.type == RTM_DELROUTE;
  const Lines answer = agreed("answers", [&](Subject& subject) {
    Lines lines = answerOf(subject, request);
    if (!ofRoute) subject.settle();
    return lines;
  });
  compareState();
  if (request.type <= RTM_SETLINK) dump(RTM_GETLINK, AF_UNSPEC);
  return answer.size() == 1 ? answer.front() : testing::PrintToString(answer);
}

void Trial::act(const std::function<void(Subject&)>& action) {
  for (const auto& subject : subjects_) {
    action(*subject);
    subject->settle();
  }
  compareState();
}

void Trial::setCarrier(std::uint32_t port, bool carrier) {
  act([&](Subject& subject) { subject.setCarrier(port, carrier); });
}

// Labels come in order, and so do the routes of one prefix. The rest depends on Linux's tries and hash tables.
Lines Trial::dump(std::uint16_t type, std::uint8_t family) {
  return agreed("dumps", [&](Subject& subject) {
    Lines lines = answerOf(subject, dumpRequest(type, family));
    if (type != RTM_GETROUTE) std::ranges::sort(lines);
    if (family == AF_INET) std::ranges::stable_sort(lines, {}, firstWord);
    return lines;
  });
}

void Trial::resolveNeighbors() {
  const Lines known = dump(RTM_GETNEIGH, AF_INET);
  for (const std::uint32_t port : {kEast, kWest, kNorth}) {
    const std::string device = " dev " + std::to_string(port) + " :";
    const auto resolves = [&](const std::string& entry) {
      return entry.find(device) != std::string::npos && !entry.ends_with("stale");
    };
    if (std::ranges::none_of(known, resolves) &&
        answerOf(*subjects_.front(), linkRequest(RTM_GETLINK, port)).at(0).ends_with("running")) {
      ask(neighbor(port, neighborOn(port)).with(&ndmsg::ndm_flags, NTF_USE));
    }
  }
}

Lines Trial::forwardFlows(const Packet& packet, std::uint32_t flows) {
  resolveNeighbors();
  return agreed("fates of packets", [&](Subject& subject) { return forwardAndTidy(subject, flowsOf(packet, flows)); });
}

std::set<std::string> Trial::spread(const Packet& packet) {
  resolveNeighbors();
  const Lines fates = agreed("fates of packets", [&](Subject& subject) {
    const Lines all = forwardAndTidy(subject, flowsOf(packet, 100));
    const std::set<std::string> distinct(all.begin(), all.end());
    return Lines(distinct.begin(), distinct.end());
  });
  return {fates.begin(), fates.end()};
}

}  // namespace swb::conformance
