package graph

import (
	"math/rand/v2"
	"slices"
)

// The edges of each kind of network. The settings have been checked.

func pair(i, j int) Edge { return Edge{min(i, j), max(i, j)} }

// completeEdges joins each of the first hubs to every other node.
func completeEdges(hubs, nodes int) (edges []Edge) {
	for j := range nodes {
		for i := range min(j, hubs) {
			edges = append(edges, Edge{i, j})
		}
	}
	return edges
}

// ringArcs leads from each node to the next few.
func ringArcs(nodes, reach int) (arcs []Edge) {
	for step := 1; step <= reach; step++ {
		for i := range nodes {
			arcs = append(arcs, Edge{i, (i + step) % nodes})
		}
	}
	return arcs
}

// ringEdges is ringArcs with the lower end of each first.
func ringEdges(nodes, reach int) []Edge {
	edges := ringArcs(nodes, reach)
	for i, e := range edges {
		edges[i] = pair(e.From, e.To)
	}
	return edges
}

// treeEdges leads from each node to its parent. Node 0 is the root, and each level is filled before the next.
func treeEdges(nodes, branching int) (edges []Edge) {
	for child := 1; child < nodes; child++ {
		edges = append(edges, Edge{child, (child - 1) / branching})
	}
	return edges
}

func latticeEdges(rows, columns int, periodic bool) (edges []Edge) {
	for i := range rows * columns {
		row, column := i/columns, i%columns
		if periodic || column+1 < columns {
			edges = append(edges, Edge{i, row*columns + (column+1)%columns})
		}
		if periodic || row+1 < rows {
			edges = append(edges, Edge{i, (row+1)%rows*columns + column})
		}
	}
	return edges
}

func edgeSet(edges []Edge) map[Edge]bool {
	set := make(map[Edge]bool, len(edges))
	for _, e := range edges {
		set[e] = true
	}
	return set
}

// addRandomEdges draws so many from the pairs that are not yet joined.
func addRandomEdges(edges []Edge, nodes, count int, rng *rand.Rand) []Edge {
	for taken := edgeSet(edges); count > 0; {
		if e := pair(rng.IntN(nodes), rng.IntN(nodes)); e.From != e.To && !taken[e] {
			edges, taken[e], count = append(edges, e), true, count-1
		}
	}
	return edges
}

// rewiredRing replaces random edges by ones that the ring did not have (Holland and Hastings 2008).
func rewiredRing(nodes, reach, rewired int, rng *rand.Rand) []Edge {
	edges := ringEdges(nodes, reach)
	rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return slices.Delete(addRandomEdges(edges, nodes, rewired, rng), 0, rewired)
}

// wattsStrogatz moves the far end of each of a ring's edges, with some probability.
func wattsStrogatz(nodes, reach int, probability float64, rng *rand.Rand) []Edge {
	edges := ringEdges(nodes, reach)
	taken, degrees := edgeSet(edges), slices.Repeat([]int{2 * reach}, nodes)
	for k, old := range edges {
		near := k % nodes
		if rng.Float64() >= probability || degrees[near] == nodes-1 {
			continue
		}
		for edges[k] == old {
			if far := rng.IntN(nodes); far != near && !taken[pair(near, far)] {
				edges[k], taken[pair(near, far)], taken[old] = pair(near, far), true, false
				degrees[far]++
				degrees[old.From+old.To-near]--
			}
		}
	}
	return edges
}

// preferentialAttachment grows a network from a complete core that has about
// the final mean degree. The other nodes share the remaining edges evenly, and
// attach them with probability proportional to degree.
func preferentialAttachment(nodes, count int, rng *rand.Rand) []Edge {
	core := max(2, 2*count/nodes+1)
	edges := completeEdges(core, core)
	inCore := len(edges)
	linkedTo := make([]int, nodes) // the latest node that attached to each
	for node := core; node < nodes; node++ {
		earlier := edges
		for due := inCore + (count-inCore)*(node-core+1)/(nodes-core); len(edges) < due; {
			// An end of a random edge is a node drawn by its degree.
			e := earlier[rng.IntN(len(earlier))]
			if target := [2]int{e.From, e.To}[rng.IntN(2)]; linkedTo[target] != node {
				linkedTo[target] = node
				edges = append(edges, Edge{target, node})
			}
		}
	}
	return edges
}
