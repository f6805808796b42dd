#include "engine/starter/time_course.hpp"

#include <algorithm>

namespace lacuna::engine {
namespace {

class CourseFinder {
 public:
  CourseFinder(const Roles& roles, const Crossings& crossings, Column time)
      : roles_(roles), crossings_(crossings), time_(time), place_(roles.environment + roles.blocks - Columns{time}) {}

  /// From a column that names the subjects, or from places in the field that keep their treatments.
  TimeCourse from_names() const {
    std::vector<Columns> names;
    for (const Column unit : roles_.units + roles_.blocks + roles_.crossed_blocks) names.push_back({unit});
    if (roles_.row != nullptr) names.push_back({roles_.row, roles_.column});
    for (const Columns& name : names) {
      for (const Columns& subject : {name, place_ + name}) {
        if (is_followed(subject) && crossings_.determines(subject, roles_.treatments)) return {time_, subject};
      }
    }
    if (time_->hint == Hint::year) return {};
    for (const Column unit : roles_.units + roles_.blocks + roles_.crossed_blocks) {
      if (TimeCourse course = from_numbered(unit); course.time != nullptr) return course;
    }
    return {};
  }

  TimeCourse from_plots() const {
    const Columns plots = place_ + roles_.treatments;
    if (roles_.blocks.empty() || !is_followed(plots) || shows_other_plots(plots)) return {};
    return {time_, plots, false, !time_->is_stacked};
  }

 private:
  bool is_followed(const Columns& subject) const {
    return crossings_.is_unique(subject + time_) && 3 * crossings_.count(subject) <= 2 * crossings_.rows();
  }

  /// The unit has several treatments: it takes them in turn, or it is numbered from 1 in each group.
  TimeCourse from_numbered(Column unit) const {
    const Columns group = roles_.sequence != nullptr ? place_ + roles_.sequence : place_;
    for (const Columns& subject : {Columns{unit}, group + unit}) {
      const bool takes_turns = crossings_.constant_in(subject, roles_.treatments).size() < roles_.treatments.size();
      if (is_followed(subject) && takes_turns && !crossings_.determines({time_}, roles_.treatments))
        return {time_, subject, true};
    }
    const Columns subject = place_ + roles_.treatments + unit;
    const bool may_be_sampled_afresh = unit->hint == Hint::sample && time_->hint != Hint::time;
    if (!includes(roles_.units, {unit}) || may_be_sampled_afresh || !is_followed(subject)) return {};
    return {time_, subject};
  }

  bool shows_other_plots(const Columns& plots) const {
    if (roles_.row != nullptr) return !crossings_.determines(plots, {roles_.row, roles_.column});
    return roles_.plot != nullptr && !crossings_.determines(plots, {roles_.plot});
  }

  const Roles& roles_;
  const Crossings& crossings_;
  Column time_;
  Columns place_;
};

}  // namespace

TimeCourse find_time_course(const Roles& roles, const Crossings& crossings) {
  Columns years = roles.environment;
  std::erase_if(years, [](Column column) { return column->hint != Hint::year; });
  for (const Column time : roles.times + years) {
    if (TimeCourse course = CourseFinder(roles, crossings, time).from_names(); course.time != nullptr) return course;
  }
  // A series of trials at several sites sows new plots each year.
  for (const Column time : years == roles.environment ? roles.times + years : roles.times) {
    if (TimeCourse course = CourseFinder(roles, crossings, time).from_plots(); course.time != nullptr) return course;
  }
  return {};
}

}  // namespace lacuna::engine
