package page

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
	"github.com/turingsweep/turingsweep/internal/study/finding"
)

// Bounds on the data of the branches, which keep it under about 2 MB.
const (
	mostLinePoints = 10000
	mostStretches  = 2000
	mostNodeValues = 40000
)

// branchExplorer is what branches.js draws: the first diagram.
type branchExplorer struct {
	Title       string       `json:"-"`
	XLabel      string       `json:"xLabel"`
	YLabel      string       `json:"yLabel"`
	Logarithmic bool         `json:"logarithmic"`
	Species     string       `json:"species"`
	Stretches   []stretch    `json:"stretches,omitempty"`
	RunX        coordinates  `json:"runX"`
	RunY        coordinates  `json:"runY"`
	Picks       []branchPick `json:"picks,omitempty"`
	Network     drawing      `json:"network"`
	// ByDegree lists the drawing's nodes from the largest hub down.
	ByDegree []int `json:"byDegree"`
	// Selection is set if some labelled points cannot be picked.
	Selection bool `json:"-"`
}

type stretch struct {
	Kind      string            `json:"kind"`
	Stability results.Stability `json:"stability"`
	X         coordinates       `json:"x"`
	Y         coordinates       `json:"y"`
}

type branchPick struct {
	X       float64     `json:"x"`
	Y       float64     `json:"y"`
	Kind    string      `json:"kind"`
	Label   string      `json:"label"`
	Mark    mark        `json:"mark"`
	Text    string      `json:"text"`
	Uniform bool        `json:"uniform"`
	Nodes   numbers     `json:"nodes"`
	Values  coordinates `json:"values"`
}

// mark is the class of a pickable point in page.css.
type mark string

const (
	lostMark    mark = "lost"
	changeMark  mark = "change"
	specialMark mark = "special"
	plainMark   mark = "plain"
)

func markOf(p results.BranchPoint) mark {
	switch {
	case p.Label == finding.Lost:
		return lostMark
	case p.Changes():
		return changeMark
	case p.Special():
		return specialMark
	}
	return plainMark
}

// coordinates keep more digits than numbers, since an axis may span a small part of its values.
type coordinates []float64

func (c coordinates) MarshalJSON() ([]byte, error) { return marshalRounded(c, 9), nil }

func kindOf(b results.Branch) string {
	if b.Periodic {
		return "periodic"
	}
	return "steady"
}

// newBranchExplorer returns nil if the sweep has no branches.
func newBranchExplorer(r *results.Results) (*branchExplorer, error) {
	if len(r.Continuation.Diagrams) == 0 {
		return nil, nil
	}
	d := r.Continuation.Diagrams[0]
	network, err := r.NetworkOf(d)
	if err != nil {
		return nil, err
	}
	label, value := r.Ordinate(d)
	project := func(points []results.BranchPoint) (x, y coordinates) {
		for _, p := range points {
			x, y = append(x, p.Parameter), append(y, value(p))
		}
		return x, y
	}
	e := &branchExplorer{
		Title: d.Title, XLabel: r.Parameter, YLabel: label, Logarithmic: r.X.Column != "distance" && r.X.Logarithmic(),
		Species: r.Plan.Species()[0], Network: newDrawing(network, r.Positions(network)),
	}
	e.RunX, e.RunY = project(d.Settled)
	for _, b := range d.Branches {
		for _, s := range b.Stretches(mostLinePoints / len(d.Branches)) {
			if x, y := project(s.Points); len(e.Stretches) < mostStretches {
				e.Stretches = append(e.Stretches, stretch{kindOf(b), s.Stability, x, y})
			}
		}
	}
	degrees := make([]float64, network.Nodes())
	for node := range degrees {
		degrees[node] = network.Degree(node)
	}
	degrees = numeric.Evenly(degrees, mostNodes)
	e.ByDegree = numeric.Falling(len(degrees), func(i int) float64 { return degrees[i] })

	chosen, all := choosePoints(d, min(mostPicks, mostNodeValues/len(degrees)))
	e.Selection = len(chosen) < all
	states := map[[2]int]*results.NodeState{}
	for _, c := range chosen {
		states[c.key()] = &results.NodeState{}
	}
	err = r.ReadStates(d, states)
	for _, c := range chosen {
		p, state := c.point, states[c.key()]
		e.Picks = append(e.Picks, branchPick{
			X: p.Parameter, Y: value(p), Kind: kindOf(*c.branch), Label: p.Label, Mark: markOf(p), Text: c.describe(r.Parameter, label, value(p)),
			Uniform: p.Uniform(), Nodes: numeric.Evenly(state.Amplitudes, mostNodes), Values: numeric.Evenly(state.Values, mostNodes),
		})
	}
	return e, err
}

// labelledPoint is one whose state is in branch_nodes.
type labelledPoint struct {
	branch *results.Branch
	point  results.BranchPoint
}

func (c labelledPoint) key() [2]int { return [2]int{c.branch.Number, c.point.Number} }

// choosePoints returns up to so many labelled points, in order along the branches, and how many there are. Where branches
// are lost or change stability comes first. Each later group gets at most half of the room that is left,
// and patterns come before uniform states.
func choosePoints(d *results.Diagram, most int) (chosen []labelledPoint, all int) {
	const mostUniform = 16 // of each group, beside patterns: they all look alike
	var groups [6][]labelledPoint
	for i, b := range d.Branches {
		uniform := b.Uniform()
		for k, p := range b.Points {
			group := slices.Index([]mark{lostMark, changeMark, specialMark, plainMark}, markOf(p))
			if uniform && group >= 2 {
				group += 2
			}
			if p.Label != "" && !repeatsAnEnd(b.Points, k) {
				groups[group] = append(groups[group], labelledPoint{&d.Branches[i], p})
			}
		}
	}
	for i, group := range groups {
		all += len(group)
		room := most - len(chosen)
		if i >= 4 && len(groups[2])+len(groups[3]) > 0 {
			room = min(room, mostUniform)
		} else if i >= 2 {
			room /= 2
		}
		if room >= 2 {
			chosen = append(chosen, numeric.Evenly(group, room)...)
		}
	}
	slices.SortFunc(chosen, func(a, b labelledPoint) int {
		return cmp.Or(a.branch.Number-b.branch.Number, a.point.Number-b.point.Number)
	})
	return chosen, all
}

// repeatsAnEnd reports whether a point is a UZ in the very place of its branch's first or last point.
func repeatsAnEnd(points []results.BranchPoint, k int) bool {
	same := func(end int) bool {
		return points[end].Label == finding.End && points[end].Parameter == points[k].Parameter
	}
	return points[k].Label == finding.AxisValue && (k == 1 && same(0) || k == len(points)-2 && same(k+1))
}

func (c labelledPoint) describe(parameter, ordinate string, value float64) string {
	p := c.point
	text := fmt.Sprintf("Branch %d (%s), point %d: ", c.branch.Number, kindOf(*c.branch), p.Number)
	if p.Special() {
		text += fmt.Sprintf("%s (%s) at ", finding.PointName(p.Label), p.Label)
	}
	if text += fmt.Sprintf("%s = %.9g", parameter, p.Parameter); p.Uniform() && ordinate == "amplitude" {
		text += ", uniform"
	} else {
		text += fmt.Sprintf(", %s %.5g", ordinate, value)
	}
	if p.Period > 0 {
		text += fmt.Sprintf(", period %.6g", p.Period)
	}
	switch {
	case p.Changes():
		text += fmt.Sprintf(". Along the branch, it turns from %s to %s here.", p.Before, p.After)
	case p.Unstable == 0:
		text += ". It is stable."
	case p.Unstable > 0:
		text += fmt.Sprintf(". It is unstable, in %.0f of its directions.", p.Unstable)
	default:
		text += ". Its stability is not established."
	}
	if p.Message != "" {
		text += " The branch ends: " + p.Message + "."
	}
	return text
}
