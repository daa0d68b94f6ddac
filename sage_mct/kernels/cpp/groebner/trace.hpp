// The useful reductions of one computation, as a program to run at other primes and points.
#pragma once
#include <map>
#include <unordered_map>
#include <utility>

#include "store.hpp"

namespace mct::groebner {

class Trace {
 public:
  // `inputs` are the first elements of the store, and `outputs` were derived from them.
  Trace(Store& store, const Ids& inputs, const Ids& outputs) {
    Builder builder{store, {}, {}, {}, {}};
    store.forget_derivatives();
    for (Id g : inputs) allocate(builder, store.elements[g]);
    inputs_ = size_;
    std::vector<bool> needed(store.elements.size());
    for (Id g : outputs) needed[g] = true;
    for (std::size_t g = needed.size(); g-- > inputs.size();)
      if (needed[g])
        for (Multiple multiple : store.elements[g].recipe) needed[multiple.element] = true;
    for (std::size_t g = inputs.size(); g < needed.size(); ++g)
      if (needed[g]) add_step(builder, store.elements[g]);
    for (Id g : outputs) outputs_.push_back(builder.spans.at(&store.elements[g]));
  }

  std::size_t inputs() const { return inputs_; }

  // The coefficients of the outputs, end to end. They lie in the module that the inputs generate.
  // False if the computation takes another course here: one of the two places is unlucky.
  bool replay(const Field& field, const Words& input, Words& output, Poll& poll) const {
    if (input.size() != inputs_) throw std::invalid_argument("the input does not fit the trace");
    Words values(size_), sums(columns_);
    for (std::size_t i = 0; i < inputs_; ++i) values[i] = input[i] % field.p;
    for (const Step& step : steps_) {
      poll();
      for (const Derivation& d : step.derivations) {
        std::copy_n(&values[d.from.start], d.from.size, &values[d.to]);
        lower(field, d.lowerings, &values[d.from.start], &values[d.to]);
      }
      const Line& seed = lines_[step.lines[0]];
      field.add_multiple(sums.data(), seed.columns.data(), &values[seed.start],
                         seed.columns.size(), 1);
      for (std::size_t i = 1; i < step.lines.size(); ++i) {
        if (i % 1024 == 0) poll();
        const Line& line = lines_[step.lines[i]];
        const Word c = field.sub(0, field.take(sums[line.columns[0]]));
        field.add_multiple(sums.data(), line.columns.data() + 1, values.data() + line.start + 1,
                           line.columns.size() - 1, c);
      }
      Word* const result = &values[step.result.start];
      const Ids& support = step.result.columns;
      for (std::size_t i = 0; i < support.size(); ++i) result[i] = field.take(sums[support[i]]);
      for (Id column : step.vanishing)
        if (field.take(sums[column])) return false;
      if (!result[0]) return false;
      field.make_monic(result, support.size());
    }
    output.clear();
    for (Span span : outputs_)
      output.insert(output.end(), &values[span.start], &values[span.start] + span.size);
    return true;
  }

 private:
  struct Span {
    std::size_t start, size;
  };
  struct Line {
    std::size_t start;
    Ids columns;
  };
  struct Derivation {
    Span from;
    std::size_t to;
    std::vector<Lowering> lowerings;
  };
  struct Step {
    std::vector<Derivation> derivations;
    Ids lines, vanishing;
    Line result;
  };
  struct Builder {
    Store& store;
    std::unordered_map<const Element*, Span> spans;
    std::map<std::pair<Id, Id>, Id> lines;
    Ids columns;  // For each monomial.
    Ids seen;     // For each column, the last step that met it.
  };

  std::size_t allocate(Builder& builder, const Element& element) {
    builder.spans[&element] = {size_, element.monomials.size()};
    return std::exchange(size_, size_ + element.monomials.size());
  }

  Ids renumber(Builder& builder, Ids monomials) {
    builder.columns.resize(builder.store.monomials.size(), NONE);
    for (Id& m : monomials) {
      if (builder.columns[m] == NONE) builder.columns[m] = columns_++;
      m = builder.columns[m];
    }
    return monomials;
  }

  Id line(Builder& builder, Multiple multiple, Step& step) {
    const auto [place, is_new] =
        builder.lines.emplace(std::pair(multiple.element, multiple.shift), lines_.size());
    if (!is_new) return place->second;
    const Element& source =
        builder.store.derivative(multiple, [&](const Element& from, const Derivative& to) {
          if (builder.spans.count(&to)) return;
          const Span origin = builder.spans.at(&from);
          step.derivations.push_back({origin, allocate(builder, to), to.lowerings});
        });
    lines_.push_back({builder.spans.at(&source).start,
                      renumber(builder, builder.store.row(multiple).columns)});
    return place->second;
  }

  void add_step(Builder& builder, const Element& element) {
    Step step;
    for (Multiple multiple : element.recipe) step.lines.push_back(line(builder, multiple, step));
    step.result = {allocate(builder, element), renumber(builder, element.monomials)};
    const Id now = steps_.size();
    builder.seen.resize(columns_, NONE);
    for (Id column : step.result.columns) builder.seen[column] = now;
    for (std::size_t i = 1; i < step.lines.size(); ++i)
      builder.seen[lines_[step.lines[i]].columns[0]] = now;
    for (Id number : step.lines) {
      builder.store.spend(lines_[number].columns.size());
      for (Id column : lines_[number].columns)
        if (std::exchange(builder.seen[column], now) != now) step.vanishing.push_back(column);
    }
    steps_.push_back(std::move(step));
  }

  std::vector<Line> lines_;
  std::vector<Step> steps_;
  std::vector<Span> outputs_;
  std::size_t inputs_ = 0, size_ = 0;
  Id columns_ = 0;
};

}  // namespace mct::groebner
