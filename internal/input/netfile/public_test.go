package netfile

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"testing"
)

// The figures are from networkx, igraph and SciPy. The files are other people's, and are not in this repository.
func TestPublicFiles(t *testing.T) {
	const repository = "../../.."
	dir := filepath.Join(repository, "..", "shared", "networks")
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		t.Skip("the public network files are absent")
	} else if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]struct {
		directed                 bool
		nodes, edges, components int
		eigenvalue               float64
	}{
		"snap_as20graph.txt": {false, 6474, 12572, 1, -1459.002662}, "konect_foodweb-baydry.konect": {true, 128, 2137, 1, 0},
		"networkx_openflights_usa.edges": {false, 546, 2781, 3, -154.0806634}, "circuitscape_conductances.txt": {false, 67, 163, 4, -7.436593652},
		"conefor_distances.txt": {false, 50, 485, 1, -36.02073060}, "graphab_links.csv": {false, 10, 45, 1, -10},
		"matrix_cdmetapop_oneway.csv": {true, 7, 30, 1, 0}, "networkx_lizards.graphml": {false, 60, 318, 1, -1.015949773},
		"yfiles_diagram.graphml": {true, 3, 2, 1, 0}, "igraph_lesmis.gml": {false, 77, 254, 1, -174.5459627},
		"celegansneural.gml": {true, 297, 2345, 1, 0}, "pajek_utf8_bom.net": {false, 10, 6, 5, -4.302775638},
		"chesapeake.mtx": {false, 39, 170, 1, -34.27152226}, "ragusa16.mtx": {true, 24, 71, 1, 0},
		"patches_frog_ponds.csv": {false, 29, 0, 29, 0}, "patches_philippine_reefs.csv": {false, 3776, 0, 3776, 0},
	} {
		r, err := Read(filepath.Join(dir, name), Options{})
		if err != nil {
			t.Error(err)
			continue
		}
		n, g := r.Network, r.Network.Graph()
		if g.Directed != want.directed || n.Nodes() != want.nodes || len(g.Edges) != want.edges || n.Components() != want.components {
			t.Errorf("%s: got %v, %d, %d, %d", name, g.Directed, n.Nodes(), len(g.Edges), n.Components())
		}
		if !g.Directed && math.Abs(n.LowestEigenvalue()-want.eigenvalue) > 1e-9*math.Abs(want.eigenvalue) {
			t.Errorf("%s: the eigenvalue is %v", name, n.LowestEigenvalue())
		}
		if open := want.edges == 0 || name == "conefor_distances.txt" || name == "graphab_links.csv"; open != (r.Unsettled != nil) {
			t.Errorf("%s: got %v", name, r.Unsettled)
		}
	}
}
