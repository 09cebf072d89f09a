#pragma once

#include <vector>

#include "partition/chords.h"

namespace gpp {

// An area that may have the value at `b` where it is taken to have that at `a`.
struct Doubt {
  Vec a;
  Vec b;
  double area;
};

struct Traced {
  std::vector<Segment> chords;
  // Lines that keep cells small about the sharp features that no chord follows.
  std::vector<Segment> focus;
  std::vector<Doubt> doubts;
  // Witnesses in features that nothing else led to. Like the species seen once
  // in a sample, they show that more such features went unseen.
  std::vector<Vec> strays;
};

// The focus within one leaf of the first lattice, by depth.
using Focus = std::vector<std::vector<Segment>>;

// A quadtree that follows a signal's jumps and sharp features.
//
// A leaf is split while its own lattice is rough and no chord explains it, or
// while it fails to foresee some evidence: a sample from elsewhere. Each chord
// hands its ends to the leaves beside it as evidence, so a jump that is found
// anywhere is followed all along its length.
class Tracer {
 public:
  // Lays the first lattice. A chord may stray from its jump by `straightness`
  // times the size of its leaf.
  Tracer(Signal& signal, double straightness);

  // Refines until the leaves foresee these too, or the budget is spent.
  // Lasting evidence is tested again whenever its leaf is split.
  void learn(const std::vector<Sample>& samples, bool is_lasting);

  // Refines about the least and greatest values seen, while it is steep there.
  void climb();

  // Those that their leaves do not foresee.
  std::vector<Sample> unforeseen(std::vector<Sample> samples) const;
  // Whether the sample is far beyond anything that its leaf shows.
  bool is_hidden(const Sample& sample) const;
  Vec centre_of_leaf(Vec p) const { return leaves_[leaf_of(p)].box.centre(); }

  // Adds the chords, the focus and their doubts.
  void write(Traced& out) const;

 private:
  struct Evidence {
    Sample sample;
    bool is_lasting;
  };

  void lay_lattice();
  int root_of(Vec p) const;
  int leaf_of(Vec p) const;
  bool is_rough(const Leaf& leaf) const;
  bool misses(const Leaf& leaf, const Sample& sample, double factor) const;

  void examine();
  std::vector<bool> on_ridges(const std::vector<Leaf*>& rough,
                              const std::vector<Crossings>& found) const;
  void accept(Leaf& leaf, const Crossings& found);
  void reject(Leaf& leaf, const Crossings& found);
  void pass_on(const Leaf& leaf, const Sample& sample, bool is_lasting);
  void weigh_evidence();
  void mark_to_split(Leaf& leaf);
  void split();
  void add_children(int parent, const std::array<double, 25>& values);

  bool write_leaf(const Leaf& leaf, Focus& focus, Traced& out) const;
  void write_chord(const Leaf& leaf, Traced& out) const;

  Signal& signal_;
  double straightness_;
  Box frame_;
  int columns_ = 0;
  int rows_ = 0;
  bool is_rough_throughout_ = false;
  std::vector<Leaf> leaves_;  // the first lattice's, then their descendants
  std::vector<Chord> chords_;
  std::vector<int> new_;
  std::vector<int> to_split_;
  std::vector<Evidence> pending_;
  std::vector<Vec> ahead_;  // places where a chord's jump may go on
};

}  // namespace gpp
