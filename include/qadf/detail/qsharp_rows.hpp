// A table of numbers or bits, for the analysis. A vector of vectors has a buffer for each row, and
// the analysis cannot follow buffers that a loop allocates. Here the rows share one buffer, so a
// table's shape is known whatever its size, and apart from what it holds.
#ifndef QADF_DETAIL_QSHARP_ROWS_HPP
#define QADF_DETAIL_QSHARP_ROWS_HPP

// The library's comparison ends in memcmp, which the analysis does not follow.
template <class Item>
bool operator==(const std::vector<Item>& a, const std::vector<Item>& b);

namespace qs {

template <class Items>
bool equal(const Items& a, const Items& b) {
  const Int count = length(a);
  if (count != length(b)) return false;
  Int differences = 0;
  for (Int i = 0; i < count; i++) differences += !(a[i] == b[i]);
  return differences == 0;
}

template <class Item>
class Rows {
  using Row = std::vector<Item>;

 public:
  Rows() = default;
  explicit Rows(std::initializer_list<Row> listed) : listed_(listed) {}
  Rows(Int count, const Row& row) : width_(row.size()), even_(true), starts_(count, 0), lengths_(count, width_) {
    keep(row);
  }
  Rows(const Rows& other) { *this = other; }
  Rows& operator=(const Rows& other) {
    if (this == &other) return *this;
    listed_ = other.listed_, starts_ = other.starts_, lengths_ = other.lengths_;
    used_ = other.used_, width_ = other.width_, even_ = other.even_;
    __builtin_memcpy(cells_, other.cells_, used_ * sizeof(Item));
    return *this;
  }

  Int size() const { return listed_.size() + starts_.size(); }

  Row operator[](Int i) const {
    if (is_listed(i)) return listed_[i];
    i -= listed_.size();
    const Int length = even_ ? width_ : lengths_[i];
    void* const items = qadf_buffer();
    __builtin_memcpy(items, cells_ + starts_[i], length * sizeof(Item));
    return Row(std::__unknown_elements{}, items, length);
  }

  void put(Int i, const Row& row) {
    if (is_listed(i)) return void(listed_[i] = row);
    i -= listed_.size();
    starts_[i] = used_, lengths_[i] = row.size();
    keep(row);
  }

  void push_back(const Row& row) { starts_.push_back(used_), lengths_.push_back(row.size()), keep(row); }

  void append(const Rows& more) {
    const Int written = starts_.empty() ? more.listed_.size() : 0;
    for (Int i = 0; i < written; i++) listed_.push_back(more.listed_[i]);
    for (Int i = written, count = more.size(); i < count; i++) push_back(more[i]);
  }

  bool operator==(const Rows& other) const { return qs::equal(*this, other); }

  // Makes a table in blank memory, and gives the place for its rows.
  friend std::vector<Row>* written_out(Rows& all) { return &(::new (&all) Rows)->listed_; }

 private:
  bool is_listed(Int i) const { return !listed_.empty() && (starts_.empty() || i < Int(listed_.size())); }

  void keep(const Row& row) {
    const Int length = row.size();
    if (even_ && length != width_) even_ = false;
    __builtin_memcpy(cells_ + used_, row.data(), length * sizeof(Item));
    used_ += length;
  }

  // The first rows, if they are written out. In buffers of their own, a choice among them has a formula.
  std::vector<Row> listed_;
  Item* cells_ = static_cast<Item*>(qadf_buffer());
  Int used_ = 0, width_ = 0;
  bool even_ = false;  // each row in `cells_` is `width_` long, in whatever order they were put
  std::vector<Int> starts_, lengths_;
};

template <class Item>
  requires std::is_arithmetic_v<Item>
struct Holder<std::vector<Item>> { using type = Rows<Item>; };

template <class Item>
std::vector<Item> at(const Rows<Item>& all, Int i) { return all[place(i, all.size())]; }

template <class Item>
Rows<Item> at(const Rows<Item>& all, const Range& r) {
  Rows<Item> some;
  for (Int i = 0, count = length(r); i < count; i++) some.push_back(at(all, at(r, i)));
  return some;
}

template <class Item>
void put(Rows<Item>& all, Int i, const std::vector<Item>& row) { all.put(i, row); }

template <class Item>
void put(Rows<Item>& all, const Range& r, const Rows<Item>& rows) {
  for (Int i = 0, count = std::min(length(r), length(rows)); i < count; i++)
    all.put(place(at(r, i), all.size()), rows[i]);
}

template <class Item>
void append(Rows<Item>& all, const Rows<Item>& more) { all.append(more); }

}  // namespace qs

template <class Item>
bool operator==(const std::vector<Item>& a, const std::vector<Item>& b) { return qs::equal(a, b); }

#endif
