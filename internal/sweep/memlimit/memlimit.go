// Package memlimit finds out how much memory this process may use. The machine's
// total says little on a cluster node or in a container, where a task has a small part of it.
package memlimit

import (
	"io/fs"
	"math"
	"os"
	"path"
	"regexp"
	"runtime/metrics"
	"strconv"
	"strings"
)

// None is the value of a limit that is not set, or that the system does not tell.
const None = math.MaxInt64

// Limits are in bytes.
type Limits struct {
	// Resident is the least of the machine's memory, the limits of the process's
	// cgroup and those above it, and what Slurm gave the job.
	Resident int64
	// AddressRoom is what is left under ulimit -v and ulimit -d. An allocation
	// beyond it ends a Go program at once, whether or not it would be touched.
	AddressRoom int64
}

// Read returns the limits as they are now. Only Linux tells any but Slurm's.
func Read() Limits { return system{os.DirFS("/"), os.Getenv}.limits() }

// Threads returns how many threads fit in a quarter of the addresses that are left.
func (l Limits) Threads() int {
	return int(min(max(l.AddressRoom/4/threadAddresses, 1), math.MaxInt32))
}

// InUse returns the bytes that the last garbage collection found in use.
func InUse() int64 {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64())
}

type system struct {
	root   fs.FS
	getenv func(string) string
}

func (s system) limits() Limits {
	return Limits{
		Resident:    min(s.number("proc/meminfo", `MemTotal:\s*(\d+)`, 1<<10), s.cgroups(), s.slurm()),
		AddressRoom: min(s.room("address space", "VmSize"), s.room("data size", "VmData")),
	}
}

func (s system) text(name string) string {
	text, _ := fs.ReadFile(s.root, name) // An absent file sets no limit.
	return string(text)
}

func (s system) number(name, pattern string, unit int64) int64 {
	match := regexp.MustCompile(pattern).FindStringSubmatch(s.text(name))
	if match == nil {
		return None
	}
	return times(match[1], unit)
}

// times takes 0, which to Slurm means all of a node, for no limit.
func times(text string, unit int64) int64 {
	count, err := strconv.ParseInt(text, 10, 64)
	if err != nil || count <= 0 || count > None/unit {
		return None
	}
	return count * unit
}

func (s system) room(limitName, usageName string) int64 {
	limit, used := s.number("proc/self/limits", `Max `+limitName+`\s+(\d+)`, 1), s.number("proc/self/status", usageName+`:\s*(\d+)`, 1<<10)
	if limit == None || used == None {
		return limit
	}
	return max(limit-used, 0)
}

// slurm matters where Slurm enforces its limits by watching, and not with a cgroup.
func (s system) slurm() int64 {
	perCPU := times(s.getenv("SLURM_MEM_PER_CPU"), 1<<20)
	for _, name := range []string{"SLURM_CPUS_ON_NODE", "SLURM_CPUS_PER_TASK"} {
		if cpus := s.getenv(name); cpus != "" {
			perCPU = times(cpus, perCPU)
			break
		}
	}
	return min(times(s.getenv("SLURM_MEM_PER_NODE"), 1<<20), perCPU)
}

// cgroups reads lines such as "0::/job/step" (version 2) and "4:memory:/job/step" (version 1).
func (s system) cgroups() int64 {
	least := min(s.upwards("sys/fs/cgroup", "/"), s.upwards("sys/fs/cgroup/memory", "/"))
	for line := range strings.Lines(s.text("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !hasMemory(fields[1]) {
			continue
		}
		for _, m := range s.mounts(fields[1] == "") {
			// A container may see only its own part of the tree.
			if group, inside := strings.CutPrefix(fields[2]+"/", strings.TrimSuffix(m.top, "/")+"/"); inside {
				least = min(least, s.upwards(m.point, "/"+group))
			}
		}
	}
	return least
}

func hasMemory(controllers string) bool { return strings.Contains(","+controllers+",", ",memory,") }

// A mount shows the tree of cgroups, from the group top down, at a folder.
type mount struct{ top, point string }

var mountLine = regexp.MustCompile(`(?m)^\S+ \S+ \S+ (\S+) /(\S+) .* - (cgroup2?) \S+ (\S+)$`)

func (s system) mounts(version2 bool) []mount {
	var mounts []mount
	for _, match := range mountLine.FindAllStringSubmatch(s.text("proc/self/mountinfo"), -1) {
		if version2 && match[3] == "cgroup2" || !version2 && hasMemory(match[4]) {
			mounts = append(mounts, mount{match[1], match[2]})
		}
	}
	if len(mounts) > 0 {
		return mounts
	}
	return []mount{{"/", "sys/fs/cgroup"}, {"/", "sys/fs/cgroup/memory"}}
}

// upwards returns the least limit of a group and all that hold it. Slurm, for one, limits the job and not its task.
func (s system) upwards(point, group string) int64 {
	least := int64(None)
	for group = path.Clean(group); ; group = path.Dir(group) {
		for _, name := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
			least = min(least, times(strings.TrimSpace(s.text(path.Join(point, group, name))), 1))
		}
		if group == "/" {
			return least
		}
	}
}
