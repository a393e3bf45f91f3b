package clustertest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/apimachinery/pkg/util/validation"
	"k8s.io/pod-security-admission/api"
	"k8s.io/pod-security-admission/policy"
)

// manifests is what `deploy kubernetes` prints.
type manifests struct {
	secret  *core.Secret
	configs []*core.ConfigMap
	claim   *core.PersistentVolumeClaim
	service *core.Service
	reader  *core.Pod
	jobs    []*batch.Job // the coordinator's, then the workers'
}

// render decodes strictly: an unknown or repeated field is an error.
func render(t *testing.T, args ...string) (m manifests) {
	scheme := runtime.NewScheme()
	must(t, core.AddToScheme(scheme))
	must(t, batch.AddToScheme(scheme))
	decoder := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()
	for text := range strings.SplitSeq(run(t, program, append([]string{"deploy", "kubernetes"}, args...)...), "\n---\n") {
		object, _, err := decoder.Decode([]byte(text), nil, nil)
		must(t, err)
		if problems := validation.IsDNS1035Label(object.(meta.Object).GetName()); problems != nil {
			t.Error(problems)
		}
		switch o := object.(type) {
		case *core.Secret:
			m.secret = o
		case *core.ConfigMap:
			m.configs = append(m.configs, o)
		case *core.PersistentVolumeClaim:
			m.claim = o
		case *core.Service:
			m.service = o
		case *core.Pod:
			m.reader = o
		case *batch.Job:
			m.jobs = append(m.jobs, o)
		}
	}
	return m
}

func checkPod(t *testing.T, metadata meta.ObjectMeta, pod core.PodSpec) {
	evaluator, err := policy.NewEvaluator(policy.DefaultChecks(), nil)
	must(t, err)
	restricted := api.LevelVersion{Level: api.LevelRestricted, Version: api.LatestVersion()}
	if verdict := policy.AggregateCheckResults(evaluator.EvaluatePod(restricted, &metadata, &pod)); !verdict.Allowed {
		t.Error(verdict.ForbiddenDetail())
	}
	if requests := pod.Containers[0].Resources.Requests; requests.Cpu().IsZero() || requests.Memory().IsZero() {
		t.Errorf("the requests are %v", requests)
	}
}

func TestManifestsAreValidAndRestricted(t *testing.T) {
	options := []string{"fig4b", "--namespace", "123", "--storage-class", "fast", "--workers", "7", "--name", "no"}
	m := render(t, options...)
	for i, job := range m.jobs {
		checkPod(t, job.Spec.Template.ObjectMeta, job.Spec.Template.Spec)
		if pod := job.Spec.Template.Spec; pod.NodeSelector[core.LabelArchStable] != "amd64" || pod.RestartPolicy != core.RestartPolicyNever {
			t.Errorf("got %+v", pod)
		}
		if selected := labels.SelectorFromSet(m.service.Spec.Selector).Matches(labels.Set(job.Spec.Template.Labels)); selected != (i == 0) {
			t.Errorf("the service selects %s: %v", job.Name, selected)
		}
	}
	if len(m.jobs) != 2 || *m.jobs[1].Spec.Parallelism != 7 || m.claim.Namespace != "123" {
		t.Errorf("got %+v", m)
	}
	// The API allows that replacement policy only without a failure policy.
	if c := m.jobs[0].Spec; *c.PodReplacementPolicy != batch.TerminatingOrFailed || c.PodFailurePolicy != nil {
		t.Error("a coordinator on an unreachable node would not be replaced")
	}
	if rule := m.jobs[1].Spec.PodFailurePolicy.Rules[0]; rule.Action != batch.PodFailurePolicyActionIgnore || rule.OnPodConditions[0].Type != core.DisruptionTarget {
		t.Errorf("evictions count as failures: %+v", rule)
	}
	if !*m.secret.Immutable || !*m.configs[0].Immutable {
		t.Error("kubectl apply could change a running sweep")
	}
	reader := render(t, append(options, "--reader", "busybox")...).reader
	if !*reader.Spec.ShareProcessNamespace {
		t.Error("the reader is process 1, and would ignore SIGTERM")
	}
	if checkPod(t, reader.ObjectMeta, reader.Spec); reader.Spec.Volumes[0].PersistentVolumeClaim.ClaimName != m.claim.Name {
		t.Error("the reader has another volume")
	}
}

// Workers wait in their pods, since even an ignored failure lengthens the back-off. The first success ends the rest.
func TestWorkersNeitherComeBackForEverNorLinger(t *testing.T) {
	job := render(t, "fig4b", "--workers", "7").jobs[1].Spec
	if *job.CompletionMode != batch.IndexedCompletion || *job.Completions != 7 || *job.SuccessPolicy.Rules[0].SucceededCount != 1 {
		t.Errorf("late workers would linger: %+v", job)
	}
	for _, rule := range job.PodFailurePolicy.Rules {
		if rule.OnExitCodes != nil && rule.Action != batch.PodFailurePolicyActionFailJob {
			t.Errorf("pods that exit are replaced for ever: %+v", rule)
		}
	}
}

func TestQuotasAndReuse(t *testing.T) {
	m := render(t, "fig4b", "--cpus", "3", "--limit-cpus", "-o", "more", "--reuse", "out")
	for _, job := range m.jobs {
		if r := job.Spec.Template.Spec.Containers[0].Resources; !r.Limits.Cpu().Equal(*r.Requests.Cpu()) {
			t.Errorf("%s has %v", job.Name, r)
		}
	}
	args := m.jobs[0].Spec.Template.Spec.Containers[0].Args
	if !slices.Contains(args, "--output=/results/more") || !slices.Contains(args, "--reuse=/results/out") {
		t.Errorf("the coordinator has the arguments %q", args)
	}
}

// projected returns the files of a volume of ConfigMaps.
func (m manifests) projected(t *testing.T, v *core.ProjectedVolumeSource) map[string][]byte {
	files := map[string][]byte{}
	for _, source := range v.Sources {
		at := slices.IndexFunc(m.configs, func(c *core.ConfigMap) bool { return c.Name == source.ConfigMap.Name })
		if at < 0 {
			t.Fatalf("there is no ConfigMap %s", source.ConfigMap.Name)
		}
		for name, text := range m.configs[at].Data {
			files[name] = []byte(text)
		}
		maps.Copy(files, m.configs[at].BinaryData)
	}
	return files
}

func TestALargeNetworkIsCompressedAndCutIntoPieces(t *testing.T) {
	for nodes, pieces := range map[int]bool{10000: false, 100000: true} {
		var edges strings.Builder
		rng, dir := rand.New(rand.NewPCG(1, 1)), t.TempDir()
		for i := range nodes - 1 {
			fmt.Fprintln(&edges, i, i+1, 1+rng.Float64()) // the weights cannot be compressed
		}
		must(t, os.WriteFile(filepath.Join(dir, "path.edges"), []byte(edges.String()), 0o644))
		m := render(t, "fig2d", "--set", "network={file: "+filepath.Join(dir, "path.edges")+"}", "--set", "integrate={transient: 0, average: 0.01}")
		pod := m.jobs[0].Spec.Template.Spec
		for name, data := range m.projected(t, pod.Volumes[1].Projected) {
			if len(data) > 1<<20 || len(m.configs) > 1 != pieces {
				t.Errorf("%s is one of %d files, and has %d bytes", name, len(m.configs), len(data))
			}
			must(t, os.WriteFile(filepath.Join(dir, name), data, 0o644))
		}
		sweep := filepath.Join(dir, filepath.Base(pod.Containers[0].Args[1]))
		if got := run(t, program, "check", sweep); !strings.Contains(got, fmt.Sprint(nodes, " nodes")) {
			t.Error(got)
		}
	}
}

// volume makes a folder as the kubelet would, owned by the pod's group.
func (m manifests) volume(t *testing.T, v core.Volume, group int64) string {
	dir := t.TempDir()
	write := func(name string, data []byte, mode os.FileMode) {
		must(t, os.WriteFile(filepath.Join(dir, name), data, mode))
		must(t, os.Chown(filepath.Join(dir, name), 0, int(group)))
	}
	switch {
	case v.Secret != nil && v.Secret.SecretName == m.secret.Name:
		for _, item := range v.Secret.Items {
			write(item.Path, m.secret.Data[item.Key], os.FileMode(*v.Secret.DefaultMode))
		}
	case v.Projected != nil:
		for name, data := range m.projected(t, v.Projected) {
			write(name, data, 0o644)
		}
	case v.PersistentVolumeClaim == nil || v.PersistentVolumeClaim.ClaimName != m.claim.Name:
		t.Fatalf("the volume %s refers to nothing", v.Name)
	}
	must(t, os.Chown(dir, 0, int(group)))
	must(t, os.Chmod(dir, 0o775))
	return dir
}

// startPod runs a pod's very command, mounts and security settings in Docker. It returns the volumes' folders too.
func (m manifests) startPod(d docker, pod core.PodSpec, options ...string) (id string, volumes map[string]string) {
	c, user := pod.Containers[0], pod.SecurityContext
	options = append(options, "--entrypoint", c.Command[0], "--user", fmt.Sprintf("%d:%d", *user.RunAsUser, *user.RunAsGroup),
		fmt.Sprint("--read-only=", *c.SecurityContext.ReadOnlyRootFilesystem), "--cap-drop", string(c.SecurityContext.Capabilities.Drop[0]),
		"--security-opt", fmt.Sprint("no-new-privileges=", !*c.SecurityContext.AllowPrivilegeEscalation),
		"--memory", fmt.Sprint(c.Resources.Limits.Memory().Value()))
	volumes = map[string]string{}
	for _, mount := range c.VolumeMounts {
		at := slices.IndexFunc(pod.Volumes, func(v core.Volume) bool { return v.Name == mount.Name })
		volumes[mount.Name] = m.volume(d.T, pod.Volumes[at], *user.FSGroup)
		options = append(options, "--mount", fmt.Sprintf("type=bind,source=%s,target=%s,readonly=%t", volumes[mount.Name], mount.MountPath, mount.ReadOnly))
	}
	return d.start(options, slices.Concat(c.Command[1:], c.Args)...), volumes
}

func TestThePodsRunInDocker(t *testing.T) {
	if os.Getuid() != 0 {
		lacking(t, "root, to own the volumes")
	}
	d := newDocker(t)
	sweep, clean := writeSweep(t, 6, "1000")
	m := render(t, sweep, "--image", d.name, "-o", "second")
	if port := m.service.Spec.Ports[0]; port.Port != port.TargetPort.IntVal {
		t.Fatal("a network alias cannot stand in for a service that changes the port")
	}
	worker, _ := m.startPod(d, m.jobs[1].Spec.Template.Spec)
	coordinator, volumes := m.startPod(d, m.jobs[0].Spec.Template.Spec, "--network-alias", m.service.Name)
	d.exits(coordinator, "0")
	d.exits(worker, "0")
	out := filepath.Join(volumes["results"], "second")
	sameTables(t, out, clean)
	if _, err := os.Stat(filepath.Join(out, "figures", "bifurcation.pdf")); err != nil || strings.Contains(d.logs(coordinator), "the report is not") {
		t.Errorf("the report is not whole: %v", err)
	}

	impatient := render(t, sweep, "--image", d.name, "--patience", "2s")
	late, _ := impatient.startPod(d, impatient.jobs[1].Spec.Template.Spec)
	rule := impatient.jobs[1].Spec.PodFailurePolicy.Rules[1]
	if d.exits(late, fmt.Sprint(rule.OnExitCodes.Values[1])); rule.Action != batch.PodFailurePolicyActionFailJob || !strings.Contains(d.logs(late), "after 2s") {
		t.Errorf("a pod that finds no coordinator meets %+v", rule)
	}
}
