// A file is "TDCHECK" and a version byte, the values in the order of `visit_part`, and a CRC-32 of all that. Numbers
// are little-endian, and a list has its length in front, in 64 bits. Release 1.0 wrote a snapshot file only up to its
// field, and skips what follows.

#include "io/folder/checkpoint_file.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <bit>
#include <cstdint>
#include <fstream>

#include "io/base/errors.hpp"
#include "io/base/ranks.hpp"

namespace topopt_deflate::io {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view magic = "TDCHECK";
constexpr char layout_version = 1;

std::uint32_t checksum(std::uint32_t before, std::string_view bytes) {
  return static_cast<std::uint32_t>(crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

template <class T>
concept Plain = std::is_arithmetic_v<T> || std::is_enum_v<T>;

enum class Site { cells, nodes };

/// Hands each value of a list or a step to `Derived::bytes`, and each field that is shared to `Derived::shared_field`.
template <class Derived>
struct Walker {  // NOLINT(bugprone-crtp-constructor-accessibility): an aggregate
  const topopt::Portion& portion;
  int dimension;

  template <class... Values>
  void operator()(Values&... values) {
    (walk(values), ...);
  }

  template <class T>
  void walk(T& value) {
    if constexpr (Plain<T>) {
      self().bytes(&value, sizeof value);
    } else if constexpr (std::is_same_v<std::remove_const_t<T>, topopt::Step>) {
      (*this)(value.attempt, value.stage, value.beta, value.penal, value.compliance, value.volume_fraction);
    } else if constexpr (std::is_same_v<std::remove_const_t<T>, topopt::Part>) {
      (*this)(value.compliance, value.loose_pieces, value.bare_loads, value.idle_regions);
    } else if constexpr (requires { value.has_value(); }) {
      if (self().presence(value)) walk(value.value());
    } else if constexpr (Plain<typename T::value_type>) {
      self().length(value);
      if (!value.empty()) self().bytes(value.data(), value.size() * sizeof value[0]);
    } else {
      self().length(value);
      for (auto& entry : value) walk(entry);
    }
  }

  void field(auto& values, Site site) {
    if (portion.is_whole()) return walk(values);
    const auto place = [&](const fem::Block& cells) { return site == Site::nodes ? cells.nodes(dimension) : cells; };
    self().shared_field(values, place, site == Site::nodes ? dimension : 1);
  }

  Derived& self() { return static_cast<Derived&>(*this); }
};

struct Writer : Walker<Writer> {
  AtomicFile* file;  // null but for the lead
  std::uint32_t sum = 0;

  void bytes(const void* data, std::size_t size) {
    if (file == nullptr || size == 0) return;
    const std::string_view text(static_cast<const char*>(data), size);
    sum = checksum(sum, text);
    file->append(text);
  }

  static bool goes_on() { return true; }

  bool presence(const auto& optional) {
    const bool present = optional.has_value();
    walk(present);
    return present;
  }

  void length(const auto& list) {
    const std::uint64_t size = list.size();
    walk(size);
  }

  template <class T>
  void shared_field(const std::vector<T>& values, const auto& place, std::size_t components) {
    const fem::Block whole = place(portion.whole());
    const std::uint64_t size = values.empty() ? 0 : components * whole.size();
    walk(size);
    const std::vector<double> own(values.begin(), values.end());
    const int axis = dimension - 1;
    for (fem::Block layer = whole; size > 0 && layer.begin[axis] < whole.end[axis]; ++layer.begin[axis]) {
      layer.end[axis] = layer.begin[axis] + 1;
      const topopt::BlockTransfer to_lead(
          portion.processes(), [&](int rank) { return place(portion.block(rank)); },
          [&](int rank) { return rank == 0 ? layer : fem::Block(); }, components);
      std::vector<double> fetched(components * to_lead.wanted().size());
      to_lead.fetch(own, fetched);
      const std::vector<T> stored(fetched.begin(), fetched.end());
      bytes(stored.data(), stored.size() * sizeof(T));
    }
  }
};

struct Reader : Walker<Reader> {
  std::ifstream stream;
  std::uintmax_t file_size;

  void bytes(void* data, std::size_t size) {
    if (!stream.read(static_cast<char*>(data), static_cast<std::streamsize>(size)))
      throw std::runtime_error("a file of the checkpoint ends too early");
  }

  bool goes_on() { return static_cast<std::uintmax_t>(stream.tellg()) + sizeof(std::uint32_t) < file_size; }

  bool presence(auto& optional) {
    char present = 0;
    walk(present);
    if (present != 0) optional.emplace();
    return present != 0;
  }

  void length(auto& list) {
    std::uint64_t size = 0;
    walk(size);
    if (size > file_size) throw std::runtime_error("a file of the checkpoint ends too early");
    list.resize(size);
  }

  template <class T>
  void shared_field(std::vector<T>& values, const auto& place, std::size_t components) {
    const fem::Block whole = place(portion.whole());
    const fem::Block own = place(portion.block());
    std::uint64_t size = 0;
    walk(size);
    if (size == 0) return;
    if (size != components * whole.size()) throw std::runtime_error("the checkpoint belongs to another grid");
    values.resize(components * own.size());
    const std::streampos start = stream.tellg();
    const auto go_to = [&](std::size_t index) { stream.seekg(start + static_cast<std::streamoff>(index * sizeof(T))); };
    own.for_rows([&](const fem::Triple& first, std::size_t length) {
      go_to(components * whole.index(first));
      bytes(&values[components * own.index(first)], components * length * sizeof(T));
    });
    go_to(size);
  }
};

void visit_part(CheckpointPart part, auto& result, auto& visit) {
  auto& analysis = result.analysis;
  if (part == CheckpointPart::snapshot) {
    visit(result.attempt, result.stage, result.last, result.status, result.blemishes, analysis.compliance,
          analysis.volume_fraction, result.effort.seconds, result.effort.steps);
    visit.field(result.snapshot, Site::cells);
    if (visit.goes_on()) visit(result.radius_scale, result.part);
    if (!visit.goes_on()) return;
    visit(analysis.objective, analysis.limited);
    if (result.part) visit(result.part->limited);
    for (auto& step : result.effort.steps) visit(step.limit_excess);
    if (result.part && visit.goes_on()) visit(result.part->objective);
    if (!result.part || !visit.goes_on()) return;
    auto& [symmetry, extrude, draw, overhang, overhanging_regions, exempt] = result.part->breaches;
    visit(symmetry, extrude, draw, overhang, overhanging_regions, exempt, result.part->swelling);
    return;
  }
  visit(analysis.compliances);
  visit.field(analysis.variables, Site::cells);
  visit.field(analysis.density, Site::cells);
  visit.length(analysis.displacements);
  for (auto& displacement : analysis.displacements) visit.field(displacement, Site::nodes);
}

}  // namespace

bool is_sound_checkpoint(const Path& file) {
  constexpr std::uint32_t residue = 0x2144df1c;  // the CRC-32 of any bytes followed by their own
  if (std::error_code ignored; !is_regular_file(file, ignored)) return false;
  std::ifstream stream(file, std::ios::binary);
  std::string start;
  std::uint32_t sum = 0;
  for (std::string buffer(1 << 16, '\0'); stream.read(buffer.data(), std::ssize(buffer)).gcount() > 0;) {
    buffer.resize(stream.gcount());
    if (start.empty()) start = buffer.substr(0, magic.size() + 1);
    sum = checksum(sum, buffer);
  }
  if (sum != residue || start.size() <= magic.size() || !start.starts_with(magic)) return false;
  if (const int found = static_cast<unsigned char>(start.back()); found != layout_version) {
    throw InputError(fmt::format("{}: the file has format version {}, and this topopt-deflate reads version {}",
                                 file.string(), found, int{layout_version}));
  }
  return true;
}

void CheckpointFormat::write(const Path& file, CheckpointPart part, const topopt::StageResult& result) const {
  std::optional<AtomicFile> output;
  Writer writer{{portion_, dimension_}, leads(portion_.processes()) ? &output.emplace(file) : nullptr};
  writer.bytes(magic.data(), magic.size());
  writer(layout_version);
  visit_part(part, result, writer);
  const std::uint32_t sum = writer.sum;
  writer(sum);
  on_lead(portion_.processes(), [&] { output->commit(); });
}

void CheckpointFormat::read(const Path& file, CheckpointPart part, topopt::StageResult& result) const {
  Reader reader{{portion_, dimension_}, std::ifstream(file, std::ios::binary), file_size(file)};
  reader.stream.seekg(magic.size() + sizeof layout_version);
  visit_part(part, result, reader);
}

}  // namespace topopt_deflate::io
