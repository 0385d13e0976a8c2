package sim

import (
	"fmt"
	"slices"
)

// faces lists the model's faces from the smallest up, and reports whether those are all that matter.
// In a large model, those in which parts of the population are missing are too many, and of little interest.
func (s *structure) faces() (faces []*face, complete bool) {
	population := s.faceAround(s.uninfected()...)
	if s.n <= 16 && (s.n <= 6 || !population.family) {
		faces, complete = s.growFaces(s.faceAround(), s.whole.states, 128)
	}
	if !complete {
		faces, complete = s.growFaces(s.faceOf(s.putBack()), s.model.Infected(), 12)
	}
	for _, f := range []*face{s.faceAround(), s.faceOf(s.putBack()), population, s.faceAround(s.whole.states...)} {
		if !slices.ContainsFunc(faces, func(old *face) bool { return old.key() == f.key() }) {
			faces = append(faces, f)
		}
	}
	slices.SortStableFunc(faces, func(a, b *face) int { return len(a.states) - len(b.states) })
	joinFamilies(faces)
	return faces, complete
}

// growFaces adds one candidate after another to a face, and reports whether that ends within a limit.
func (s *structure) growFaces(first *face, candidates []int, limit int) ([]*face, bool) {
	faces, known := []*face{first}, map[string]bool{first.key(): true}
	for next := 0; next < len(faces) && len(faces) <= limit; next++ {
		for _, state := range candidates {
			if faces[next].has(state) || len(faces) > limit {
				continue
			}
			inside := membership(append(slices.Clone(faces[next].states), state), s.n)
			signs := s.closure(inside)
			if key := fmt.Sprint(s.members(inside)); !known[key] {
				known[key] = true
				faces = append(faces, s.closedFace(inside, signs))
			}
		}
	}
	return faces, len(faces) <= limit
}

// joinFamilies marks the faces on the rim of a family, such as "nobody has recovered" in a closed SIR, as part of it.
func joinFamilies(faces []*face) {
	for _, wide := range faces {
		for _, f := range faces {
			if wide.family && !wide.barren && !slices.ContainsFunc(f.states, func(i int) bool { return !wide.has(i) }) {
				f.family = true
			}
		}
	}
}
