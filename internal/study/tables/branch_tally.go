package tables

import (
	"cmp"
	"slices"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// branchTally collects the findings of continuation: counts over all diagrams, and the stability of the first.
type branchTally struct {
	grid      *design.Grid
	diagrams  int
	counts    finding.Branches
	stability finding.Stability
}

func newBranchTally(g *design.Grid) branchTally {
	return branchTally{
		grid:      g,
		counts:    finding.Branches{Labels: map[string]int{}, Coordinate: coordinateName(g, 0)},
		stability: finding.Stability{Parameter: g.Axes[0].Name, FromThreshold: g.FromThreshold()},
	}
}

func (t *branchTally) add(d *diagram) {
	t.diagrams++
	for i := range d.branches {
		t.count(&d.branches[i])
		if t.diagrams == 1 {
			t.stability.Branches = append(t.stability.Branches, t.describe(&d.branches[i]))
		}
	}
	if t.grid.Networks > 1 && t.grid.FirstAlong(d.place, everyAxis) {
		t.addFirstBifurcation(d)
	}
}

func isLost(p *pb.BranchPoint) bool { return p.GetLabel() == finding.Lost }

func (t *branchTally) count(b *followed) {
	c := &t.counts
	c.Count++
	why := recoverCauses(b.points)
	if why.atLimit {
		c.AtLimit++
	}
	if why.repeated {
		c.Repeated++
	}
	loss := slices.IndexFunc(b.points, isLost)
	if loss >= 0 {
		c.Lost++
		c.FirstLoss = cmp.Or(c.FirstLoss, b.points[loss].GetMessage())
	}
	for _, p := range b.points {
		c.Labels[p.GetLabel()]++
	}
}

// addFirstBifurcation looks only at the first branch from a crossing.
func (t *branchTally) addFirstBifurcation(d *diagram) {
	first := slices.IndexFunc(d.branches, func(b followed) bool { return b.origin == finding.FromCrossing })
	if first < 0 {
		return
	}
	b := &d.branches[first]
	at := slices.IndexFunc(b.points, func(p *pb.BranchPoint) bool { return finding.IsBifurcation(p.GetLabel()) })
	if at >= 0 {
		t.counts.Firsts = append(t.counts.Firsts, b.distance(t.grid, b.points[at]))
	}
}

func (t *branchTally) describe(b *followed) finding.Branch {
	point := func(i int) finding.Point {
		p := b.points[i]
		return finding.Point{
			Label: p.GetLabel(), Mode: p.GetMode(), Value: p.GetValue(), Distance: b.distance(t.grid, p), First: i == 0,
		}
	}
	// At its birth any branch has no amplitude, so that point alone does not show it to be uniform.
	onlyBirth := len(b.points) == 1 && b.origin == finding.FromCrossing
	hasPattern := slices.ContainsFunc(b.points, func(p *pb.BranchPoint) bool { return p.GetAmplitude() != 0 })
	described := finding.Branch{
		Origin:     b.origin,
		Mode:       b.mode,
		Periodic:   b.points[0].GetPeriod() > 0,
		Uniform:    !onlyBirth && !hasPattern,
		Followed:   len(b.points) > 1,
		Unfinished: recoverCauses(b.points).atLimit || slices.ContainsFunc(b.points, isLost),
		Doubtful:   slices.ContainsFunc(b.points, func(p *pb.BranchPoint) bool { return p.GetUnstable() < 0 }),
	}
	for _, ends := range stableStretches(b.points) {
		described.Stable = append(described.Stable, [2]finding.Point{point(ends[0]), point(ends[1])})
	}
	return described
}

// stableStretches returns the positions of their ends.
func stableStretches(points []*pb.BranchPoint) (stretches [][2]int) {
	for i := 1; i < len(points); i++ {
		switch last := len(stretches) - 1; {
		case points[i-1].GetUnstable() != 0 || points[i].GetUnstable() != 0:
		case last >= 0 && stretches[last][1] == i-1:
			stretches[last][1] = i
		case points[i-1].GetValue() != points[i].GetValue():
			stretches = append(stretches, [2]int{i - 1, i})
		}
	}
	return stretches
}

func (t *branchTally) note(out Output) {
	slices.Sort(t.counts.Firsts)
	out.Note(t.counts)
	if t.counts.Count > 0 {
		t.stability.Several = t.diagrams > 1
		out.Note(t.stability)
	}
}
