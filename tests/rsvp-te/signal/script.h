// The messages of a foreign LSP from router a, through B, to c.
#pragma once

#include "tests/rsvp-te/signal/net.h"

namespace swb::test {

struct Script {
  rsvp::Session session{SignalNet::idOf('c'), 5, SignalNet::idOf('a')};
  Address sender = SignalNet::idOf('a');
  std::vector<rsvp::ExplicitHop> route{{SignalNet::addressOf('B', 'a')}, {SignalNet::addressOf('c', 'B')}};
  std::vector<Address> record{SignalNet::addressOf('a', 'B')};
  float rate = 1e6;
  std::uint8_t flags = rsvp::kLabelRecordingDesired;
  Label label{300};
  std::uint32_t style = rsvp::kFixedFilter;
  std::optional<rsvp::MessageId> id{};
  SignalNet::Objects extra = [](rsvp::Writer&) {};

  [[nodiscard]] SignalNet::Objects path(char from = 'a') const {
    return [this, from](rsvp::Writer& out) {
      putStart(out, from);
      encode(out, rsvp::TimeValues{30'000});
      if (!route.empty()) {
        const std::size_t start = beginExplicitRoute(out);
        for (const rsvp::ExplicitHop& hop : route) encode(out, hop);
        endObject(out, start);
      }
      encode(out, rsvp::LabelRequest{});
      encode(out, rsvp::SessionAttribute{7, 7, flags, "theirs"});
      extra(out);
      encode(out, rsvp::SenderTemplate{sender, 1});
      encode(out, rsvp::SenderTspec{{rate}});
      const std::size_t start = beginRecordRoute(out);
      for (const Address address : record) encode(out, rsvp::RecordedHop::of(address));
      endObject(out, start);
    };
  }
  [[nodiscard]] SignalNet::Objects pathTear(char from = 'a') const {
    return [this, from](rsvp::Writer& out) {
      putStart(out, from);
      encode(out, rsvp::SenderTemplate{sender, 1});
    };
  }
  [[nodiscard]] SignalNet::Objects resv(char from = 'c') const {
    return [this, from](rsvp::Writer& out) {
      putStart(out, from);
      encode(out, rsvp::TimeValues{30'000});
      extra(out);
      putFilter(out);
      encode(out, rsvp::LabelObject{label});
    };
  }
  [[nodiscard]] SignalNet::Objects resvTear() const {
    return [this](rsvp::Writer& out) {
      putStart(out, 'c');
      putFilter(out);
    };
  }
  [[nodiscard]] SignalNet::Objects pathErr(rsvp::Problem problem) const {
    return [this, problem](rsvp::Writer& out) {
      encode(out, session);
      encode(out, rsvp::ErrorSpec{SignalNet::idOf('c'), problem});
      encode(out, rsvp::SenderTemplate{sender, 1});
    };
  }
  [[nodiscard]] SignalNet::Objects resvErr(rsvp::Problem problem) const {
    return [this, problem](rsvp::Writer& out) {
      putStart(out, 'a');
      encode(out, rsvp::ErrorSpec{SignalNet::idOf('a'), problem});
      putFilter(out);
    };
  }

 private:
  void putStart(rsvp::Writer& out, char from) const {
    if (id) encode(out, *id);
    encode(out, session);
    encode(out, rsvp::RsvpHop{SignalNet::addressOf(from, 'B'), 77});
  }
  void putFilter(rsvp::Writer& out) const {
    encode(out, rsvp::Style{style});
    encode(out, rsvp::Flowspec{{rate}});
    encode(out, rsvp::FilterSpec{sender, 1});
  }
};

}  // namespace swb::test
