package sweep

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/policy"
)

func isServer(spec policy.Spec) bool {
	_, is := engine.ServerOf(spec)
	return is
}

func addsKeys(spec policy.Spec) bool {
	settings, is := engine.ServerOf(spec)
	return is && settings.Name != "varnish" && !settings.OwnKeyLength
}

// sizeRange returns the least capacity above 0 that all the policies can use, and
// one that has room for every object in each. Only servers make these differ from
// 1 and the footprint.
func sizeRange(footprint, objects int64, policies ...policy.Spec) (smallest, roomy int64) {
	smallest, roomy = 1, footprint
	for _, spec := range policies {
		if settings, is := engine.ServerOf(spec); is {
			least, _ := settings.Smallest()
			smallest, roomy = max(smallest, least, settings.Redis.Baseline), max(roomy, least, settings.Roomy(footprint, objects))
		}
	}
	return smallest, roomy
}

// checkServers refuses what can be told without reading a trace.
func (p *Plan) checkServers(w *Workload) error {
	if p.Sample > 0 && slices.ContainsFunc(w.Policies, isServer) {
		return engine.ErrSampledServer
	}
	sizes := w.Sizes
	if w.Current != nil {
		sizes = append(slices.Clip(sizes), w.Current.Size)
	}
	for _, size := range sizes {
		if !size.IsShare() {
			if err := w.checkSize(size.Resolve(0)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Workload) checkSize(capacity int64) (err error) {
	for _, spec := range w.Policies {
		err = cmp.Or(err, engine.CheckSize(spec, capacity))
	}
	return err
}

func (w *Workload) serverWarnings() (warnings []string) {
	for _, spec := range w.Policies {
		if settings, _ := engine.ServerOf(spec); settings.IsRedis() && !strings.Contains(spec.String(), ":policy=") {
			warnings = append(warnings, spec.String()+" has the server's default policy, noeviction, and so refuses writes when full; for a cache, give "+
				spec.Name()+":policy=allkeys-lru")
		}
	}
	return warnings
}
