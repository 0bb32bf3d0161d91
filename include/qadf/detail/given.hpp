// The settings and the data of a run. run/images.py writes the data, and describes its format.
#ifndef QADF_DETAIL_GIVEN_HPP
#define QADF_DETAIL_GIVEN_HPP

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

namespace qadf::entry {

inline const char* given(const std::string& name) {
  const char* text = std::getenv((std::string("QADF_") + name).c_str());
  return text ? text : "";
}

inline bool has_data(const char* name) { return *given(std::string("DATA_") + name); }

inline std::size_t next_number(std::FILE* in) {
  std::uint64_t number = 0;
  if (std::fread(&number, sizeof number, 1, in) != 1) std::abort();
  return number;
}

// Reading past its end stops the run, where it could have counted made-up elements.
inline char* fenced(std::size_t size) {
#if __has_include(<sys/mman.h>)
  constexpr std::size_t page = 1 << 16, fence = 1 << 26;
  const std::size_t room = (size / page + 1) * page;
  void* all = mmap(nullptr, room + fence, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (all != MAP_FAILED && !mprotect(all, room, PROT_READ | PROT_WRITE))
    return static_cast<char*>(all) + room - size;
#endif
  return new char[size];
}

// A vector of anything is laid out like one of bytes. The optimiser must not see the change of type.
[[gnu::noinline]] inline void load(std::FILE* in, char* place) {
  if (const std::size_t size = next_number(in); size && std::fread(place, size, 1, in) != 1) std::abort();
  for (std::size_t left = next_number(in); left; left--) {
    void* owner = place + next_number(in);
    const std::size_t kind = next_number(in), size = next_number(in);
    if (kind == 's') load(in, (::new (owner) std::string(size, '\0'))->data());
    if (kind == 'v') load(in, (::new (owner) std::vector<char>(size))->data());
    if (kind == 'p') load(in, *static_cast<char**>(owner) = new char[size]);
    if (kind == 'b') {
      std::vector<char> bytes(size);
      load(in, bytes.data());
      ::new (owner) std::vector<bool>(bytes.begin(), bytes.end());
    }
  }
  asm volatile("" ::: "memory");
}

// Into `place`, or a new buffer.
inline void* load(const char* name, void* place) {
  std::FILE* in = std::fopen(given(std::string("DATA_") + name), "rb");
  if (!in) std::abort();
  if (!place) place = fenced(next_number(in)), std::rewind(in);
  load(in, static_cast<char*>(place));
  std::fclose(in);
  return place;
}

inline void* given_or(void* made_up, const char* name) { return has_data(name) ? load(name, nullptr) : made_up; }

}  // namespace qadf::entry

inline void qadf_given(const char* name, void* place) {
  if (qadf::entry::has_data(name)) qadf::entry::load(name, place);
}

#endif
