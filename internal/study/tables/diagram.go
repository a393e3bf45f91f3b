package tables

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// followed is a branch with its place in the diagram.
type followed struct {
	points []*pb.BranchPoint
	mode   int64
	// parent is a position in the diagram, or -1.
	parent int
	origin finding.Origin
	// axis is where its distances count from.
	axis study.Origin
}

// diagram collects the branches of one line.
// Its units of work know nothing of each other, so two may have followed the same.
type diagram struct {
	place    design.Place
	branches []followed
}

// add leaves out a branch that is known from its start, and cuts one short where it joins a known one.
func (d *diagram) add(b *pb.Branch, origin finding.Origin) {
	next := followed{
		points: b.GetPoints(),
		mode:   b.GetMode(),
		parent: int(b.GetParent()),
		origin: origin,
		axis:   study.Origin{Threshold: b.GetThreshold(), Side: b.GetSide()},
	}
	passedLabel := false
	for i, p := range next.points {
		if origin != finding.FromCrossing || p.GetLabel() == "" {
			continue
		}
		earlier := d.passing(p)
		if earlier < 0 {
			passedLabel = true
			continue
		}
		if !passedLabel {
			known := &d.branches[earlier]
			if known.parent < 0 && earlier > next.parent {
				known.parent = next.parent
			}
			return
		}
		last := proto.CloneOf(p)
		last.Label = finding.End
		last.Message = fmt.Sprint("from here on it is branch ", earlier)
		next.points = append(slices.Clip(next.points[:i]), last)
		break
	}
	d.branches = append(d.branches, next)
}

// passing returns the position of the first branch through a labelled point, or -1.
func (d *diagram) passing(p *pb.BranchPoint) int {
	own := BranchPointOf(p)
	same := func(q *pb.BranchPoint) bool {
		return q.GetLabel() == p.GetLabel() && own.Retraces(new(BranchPointOf(q)))
	}
	return slices.IndexFunc(d.branches, func(f followed) bool { return slices.ContainsFunc(f.points, same) })
}

// distance returns that of a point from the threshold. At a value of the axis it is as the user gave it.
func (b *followed) distance(g *design.Grid, p *pb.BranchPoint) float64 {
	if p.GetLabel() != "" && g.FromThreshold() {
		scale := &g.Axes[0].Scale
		for i := range scale.Points {
			if b.axis.Value(scale.Value(i)) == p.GetValue() {
				return scale.Value(i)
			}
		}
	}
	return 0 + b.axis.Distance(p.GetValue()) // which turns -0 into 0
}
