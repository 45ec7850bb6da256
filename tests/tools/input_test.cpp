#include "tools/formats/input.h"

#include <gmock/gmock.h>
#include <zlib.h>

#include "tests/tools/process.h"
#include "tools/formats/input_error.h"

namespace swb::tools {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

class ReadInput : public testing::Test {
 protected:
  std::string read(const std::string& bytes) { return readInput(scratch_.write("file", bytes)).text; }

  static std::string errorAt(const std::string& path, std::size_t maxBytes = kMaxInputBytes) {
    try {
      readInput(path, maxBytes);
    } catch (const InputError& error) {
      return error.what();
    }
    return "no error";
  }
  std::string errorOf(const std::string& bytes, std::size_t maxBytes = kMaxInputBytes) {
    return errorAt(scratch_.write("file", bytes), maxBytes);
  }

  std::string gzipped(const std::string& bytes) {
    gzFile file = gzopen(scratch_.path("packed").c_str(), "wb");
    gzwrite(file, bytes.data(), static_cast<unsigned>(bytes.size()));
    gzclose(file);
    return test::readFile(scratch_.path("packed"));
  }

  test::Scratch scratch_;
};

TEST_F(ReadInput, EveryUnicodeEncodingGivesTheSameText) {
  const std::string text = "[\xC3\xA9\xF0\x9F\x9A\x80]";
  const std::string little = "[\0\xE9\0\x3D\xD8\x80\xDE]\0"s;
  const std::string big = "\0[\0\xE9\xD8\x3D\xDE\x80\0]"s;
  EXPECT_EQ(read(text), text);
  EXPECT_EQ(read("\xEF\xBB\xBF" + text), text);
  EXPECT_EQ(read("\xFF\xFE" + little), text);
  EXPECT_EQ(read("\xFE\xFF" + big), text);
  EXPECT_EQ(read(little), text);
  EXPECT_EQ(read(big), text);
  EXPECT_EQ(read("\xFF\xFE\0\0[\0\0\0]\0\0\0"s), "[]");
  EXPECT_EQ(read("\0\0\0[\0\0\0]"s), "[]");
}

TEST_F(ReadInput, GzipIsKnownByItsContent) {
  EXPECT_EQ(read(gzipped("[1,") + gzipped("2]")), "[1,2]");
  EXPECT_EQ(read(gzipped("\xFF\xFE[\0]\0"s)), "[]");
}

TEST_F(ReadInput, DamagedGzipIsRefused) {
  std::string packed = gzipped("[1, 2, 3]");
  EXPECT_THAT(errorOf(packed.substr(0, packed.size() - 3)), HasSubstr("damaged or cut short"));
  packed[packed.size() - 6] ^= 1;
  EXPECT_THAT(errorOf(packed), HasSubstr("damaged or cut short"));
}

TEST_F(ReadInput, TheSizeLimitCountsDecompressedBytes) {
  constexpr std::size_t kLimit = 1 << 20;
  EXPECT_EQ(errorOf(gzipped(std::string(kLimit, ' ')), kLimit), "no error");
  EXPECT_THAT(errorOf(gzipped(std::string(kLimit + 1, ' ')), kLimit), HasSubstr("larger than the limit of 1 MiB"));
}

TEST_F(ReadInput, BadEncodingsAreRefusedWithTheirLine) {
  EXPECT_THAT(errorOf("[\n\"Z\xFCrich\"]"), HasSubstr("file:2: byte 0xFC is not valid UTF-8"));
  EXPECT_THAT(errorOf("\"\xC0\x80\""), HasSubstr("not valid UTF-8"));
  EXPECT_THAT(errorOf("\"\xE2\x82"), HasSubstr("not valid UTF-8"));
  EXPECT_THAT(errorOf("\xFF\xFE\n\0\x3D\xD8]\0"s), HasSubstr("file:2: not valid UTF-16LE"));
  EXPECT_THAT(errorOf("\xFF\xFE[\0]"s), HasSubstr("not valid UTF-16LE"));
}

TEST_F(ReadInput, TheSystemsCauseIsPassedOn) {
  EXPECT_THAT(errorAt(scratch_.path("absent")), HasSubstr("absent: cannot open: No such file"));
  EXPECT_THAT(errorAt(scratch_.path(".")), HasSubstr("cannot read: Is a directory"));
}

}  // namespace
}  // namespace swb::tools
