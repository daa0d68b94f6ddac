// A growable array of plain values, zero at first. std::vector is compiled for the baseline
// processor, and GCC cannot mix that code with wider registers.

template <class T>
class Array {
 public:
  Array() = default;
  explicit Array(size_t size) { resize(size); }
  Array(const T* first, size_t size) {
    reserve(size_ = size, 0);
    if (size) std::memcpy(data_, first, size * sizeof(T));
  }
  Array(const Array& other) : Array(other.data_, other.size_) {}
  Array(Array&& other) noexcept { swap(other); }
  Array& operator=(Array other) noexcept { return swap(other), *this; }
  ~Array() { std::free(data_); }

  size_t size() const { return size_; }
  T* data() { return data_; }
  const T* data() const { return data_; }
  T& operator[](size_t i) { return data_[i]; }
  const T& operator[](size_t i) const { return data_[i]; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }

  void clear() { size_ = 0; }
  void resize(size_t size) {
    if (size > capacity_) reserve(std::max(size, size_ + size_ / 2), size_);
    if (size > size_) std::memset(static_cast<void*>(data_ + size_), 0, (size - size_) * sizeof(T));
    size_ = size;
  }
  void push_back(T value) {
    if (size_ == capacity_) reserve(2 * size_ + 16, size_);
    data_[size_++] = value;
  }

 private:
  void reserve(size_t capacity, size_t kept) {
    if (capacity > PTRDIFF_MAX / sizeof(T)) throw std::bad_alloc();
    T* fresh = static_cast<T*>(allocate(capacity * sizeof(T)));
    if (kept) std::memcpy(fresh, data_, kept * sizeof(T));
    std::free(data_);
    data_ = fresh, capacity_ = capacity;
  }
  void swap(Array& other) noexcept {
    std::swap(data_, other.data_), std::swap(size_, other.size_), std::swap(capacity_, other.capacity_);
  }

  T* data_ = nullptr;
  size_t size_ = 0, capacity_ = 0;
};
