// Builds the entry's arguments: from symbols in the analysis, and from given values in a run.
#ifndef QADF_DETAIL_ENTRY_HPP
#define QADF_DETAIL_ENTRY_HPP

#include <new>

#ifndef QADF_ANALYSIS
#include <qadf/detail/runner.hpp>
#endif

namespace qadf::entry {

#ifdef QADF_ANALYSIS
inline void* storage(std::size_t, const char* name) { return qadf_data(name); }

inline void* given_or(void* unknown, const char* name) { return qadf_given(name, unknown), unknown; }

template <class Element>
Element* elements(long long, const char* name) {
  return static_cast<Element*>(given_or(qadf_data(name), name));
}

template <class Value>
void opaque(void*, const char*) {}
#endif

// An object of which only the parts that are set below are known.
template <class Value>
std::remove_cv_t<Value>& blank(const char* name) {
  return *static_cast<std::remove_cv_t<Value>*>(storage(sizeof(Value), name));
}

inline void* at(void* object, long long offset) { return static_cast<char*>(object) + offset; }

template <class Value>
void integer(void* place, const char* name) {
  *static_cast<Value*>(place) = static_cast<Value>(qadf_integer(name));
}

template <class Value>
void real(void* place, const char* name) {
  *static_cast<Value*>(place) = static_cast<Value>(qadf_real(name));
}

template <class Value, class... Arguments>
void construct(void* place, Arguments... arguments) {
  ::new (place) Value(arguments...);
}

template <class Element>
void pointer(void* place, const char* name) {
  *static_cast<Element**>(place) = elements<Element>(-1, name);
}

// A span, a string view or qadf::Qubits.
template <class View>
void view(void* place, const char* name, long long size) {
  using Element = std::remove_cv_t<std::remove_pointer_t<decltype(std::declval<View&>().data())>>;
  ::new (place) View(elements<Element>(size, name), size);
}

template <class Container>
void container(void* place, [[maybe_unused]] const char* name, long long size) {
#ifdef QADF_VECTOR_MODEL
  if constexpr (std::is_same_v<Container, std::string>) {
    // libc++'s layout for a long string: capacity with its flag, size, data.
    construct<long long>(place, 2 * size + 1);
    construct<long long>(at(place, 8), size);
    construct<void*>(at(place, 16), elements<char>(size, name));
  } else {
    ::new (place) Container(std::__unknown_elements(), elements<char>(size, name), size);
  }
#else
  QADF_RUNNING(if (has_data(name)) return qadf_given(name, place);)
  [[maybe_unused]] Container& made = *::new (place) Container();
  if constexpr (std::is_default_constructible_v<typename Container::value_type>) made.resize(size);
  if constexpr (std::is_same_v<typename Container::value_type, int>)
    std::copy_n(elements<int>(size, name), size, made.begin());
#endif
}

}  // namespace qadf::entry

#endif
