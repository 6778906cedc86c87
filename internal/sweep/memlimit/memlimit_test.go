package memlimit

import (
	"testing"
	"testing/fstest"
)

func TestLimits(t *testing.T) {
	const gib, machine = 1 << 30, 64 << 30
	type settings = map[string]string // files and variables
	for name, c := range map[string]struct {
		settings settings
		want     Limits
	}{
		"a bare machine": {nil, Limits{machine, None}},
		"a job's limit, above its task": {settings{
			"proc/self/cgroup": "0::/slurm/job_7/step_0\n",
			"sys/fs/cgroup/slurm/job_7/step_0/memory.max": "max\n",
			"sys/fs/cgroup/slurm/job_7/memory.max":        "2147483648\n",
			"sys/fs/cgroup/slurm/job_8/memory.max":        "1024\n",
			"sys/fs/cgroup/slurm/memory.max":              "4294967296\n",
		}, Limits{2 * gib, None}},
		"a service that is throttled": {settings{
			"proc/self/cgroup": "0::/a.service\n", "sys/fs/cgroup/a.service/memory.high": "1073741824\n",
		}, Limits{gib, None}},
		"version 1, mounted in part and elsewhere": {settings{
			"proc/self/cgroup":                   "5:cpu:/docker/c/other\n4:hugetlb,memory:/docker/c/inner\n0::/\n",
			"proc/self/mountinfo":                "36 32 0:33 /docker/c /cg/mem rw,relatime shared:9 - cgroup cgroup rw,hugetlb,memory\n",
			"cg/mem/memory.limit_in_bytes":       "9223372036854771712\n",
			"cg/mem/inner/memory.limit_in_bytes": "1073741824\n",
			"cg/mem/other/memory.limit_in_bytes": "1024\n",
		}, Limits{gib, None}},
		"a container that sees only itself": {settings{"sys/fs/cgroup/memory.max": "1073741824\n"}, Limits{gib, None}},
		"--mem":                             {settings{"SLURM_MEM_PER_NODE": "3072"}, Limits{3 * gib, None}},
		"--mem=0":                           {settings{"SLURM_MEM_PER_NODE": "0", "SLURM_CPUS_ON_NODE": "4"}, Limits{machine, None}},
		"--mem-per-cpu":                     {settings{"SLURM_MEM_PER_CPU": "512", "SLURM_CPUS_ON_NODE": "4", "SLURM_CPUS_PER_TASK": "3"}, Limits{2 * gib, None}},
		"--mem-per-cpu alone":               {settings{"SLURM_MEM_PER_CPU": "1024"}, Limits{gib, None}},
		"ulimit -v": {settings{
			"proc/self/limits": "Max data size  unlimited  unlimited  bytes\nMax address space  3221225472  unlimited  bytes\n",
			"proc/self/status": "VmSize:\t 1048576 kB\nVmData:\t 1024 kB\n",
		}, Limits{machine, 2 * gib}},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:       67108864 kB\n")}}
		for file, content := range c.settings {
			root[file] = &fstest.MapFile{Data: []byte(content)}
		}
		if got := (system{root, func(name string) string { return c.settings[name] }}).limits(); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
