package proxy

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"math"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
	"github.com/hitcurve/hitcurve/internal/live/proxy/upstream"
	"github.com/hitcurve/hitcurve/internal/live/web"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/internal/version"
)

// A service answers the calls of one connection. It checks arguments, and
// leaves the work to the store. Every error that it returns is an *rpc.Failure.
type service struct {
	store   *store
	limits  Limits
	token   string
	trusted bool
	// rejected says that a wrong token was given, which ends the connection.
	rejected bool
}

func failure(reason rpc.Reason, format string, args ...any) error {
	return &rpc.Failure{Reason: reason, Message: fmt.Sprintf(format, args...)}
}

var errUntrusted = failure(rpc.Reason_UNAUTHENTICATED, "this proxy needs its shared token; call authenticate first")

func (s *service) Authenticate(_ context.Context, token string) error {
	// Comparing digests hides the token's length too.
	given, wanted := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(s.token))
	if s.token != "" && subtle.ConstantTimeCompare(given[:], wanted[:]) != 1 {
		s.rejected = true
		return failure(rpc.Reason_UNAUTHENTICATED, "the token is not this proxy's")
	}
	s.trusted = true
	return nil
}

func (s *service) GetPage(ctx context.Context, url string, hints *rpc.Hints) (*rpc.Page, error) {
	key := url
	if hints != nil && hints.IsSetKey() {
		key = string(hints.Key)
	}
	r, err := s.request(key, url, hints)
	if err != nil {
		return nil, err
	}
	page, err := s.store.get(ctx, r)
	if err != nil {
		return nil, fetchFailure(err)
	}
	return page, nil
}

func fetchFailure(err error) error {
	if known, ok := errors.AsType[*rpc.Failure](err); ok {
		return known
	}
	f := &rpc.Failure{Reason: rpc.Reason_ORIGIN_FAILED, Message: err.Error()}
	if status, ok := errors.AsType[*upstream.StatusError](err); ok {
		f.Reason, f.Status = rpc.Reason_ORIGIN_STATUS, int32(status.Status)
	} else if _, ok := errors.AsType[*upstream.RefusedError](err); ok {
		f.Reason = rpc.Reason_NOT_ALLOWED
	} else if errors.Is(err, web.ErrTooLarge) {
		f.Reason = rpc.Reason_TOO_LARGE
	} else if errors.Is(err, context.Canceled) {
		f.Message = "the proxy shut down before the origin finished"
	}
	return f
}

func (s *service) SetPage(_ context.Context, key, body []byte, hints *rpc.Hints) (bool, error) {
	r, err := s.request(string(key), "", hints)
	if err != nil {
		return false, err
	}
	if int64(len(body)) > s.limits.Body {
		return false, failure(rpc.Reason_TOO_LARGE, "a body of %s is over the limit of %s, the proxy's --max-body", units.Counted(int64(len(body)), "byte"), units.Bytes(s.limits.Body))
	}
	return s.store.set(r, body)
}

func (s *service) DeletePage(_ context.Context, key []byte) (bool, error) {
	r, err := s.request(string(key), "", nil)
	return err == nil && s.store.delete(r.key), err
}

// request checks the caller, and the arguments that name an object.
func (s *service) request(key, url string, hints *rpc.Hints) (request, error) {
	r := request{key, url, unknown, unknown}
	if !s.trusted {
		return r, errUntrusted
	}
	if length := int64(max(len(key), len(url))); length > maxKeyBytes {
		return r, failure(rpc.Reason_BAD_REQUEST, "a key or URL of %s is over the limit of %s", units.Counted(length, "byte"), units.Bytes(maxKeyBytes))
	}
	if hints != nil && hints.IsSetSize() {
		if r.size = *hints.Size; r.size < 0 || r.size > s.limits.Body {
			return r, failure(rpc.Reason_BAD_REQUEST, "a size of %d: give 0 to %d, the proxy's --max-body", r.size, s.limits.Body)
		}
	}
	if hints != nil && hints.IsSetMissCostMs() {
		if r.cost = *hints.MissCostMs; !(r.cost >= 0) || math.IsInf(r.cost, 1) {
			return r, failure(rpc.Reason_BAD_REQUEST, "a miss cost of %g: give a finite number from 0 up", r.cost)
		}
	}
	return r, nil
}

func (s *service) GetStatistics(context.Context) (*rpc.Statistics, error) {
	if !s.trusted {
		return nil, errUntrusted
	}
	statistics := s.store.statistics()
	statistics.Program = version.String()
	statistics.Limits = &rpc.Limits{
		BodyBytes:   s.limits.Body,
		KeyBytes:    maxKeyBytes,
		FrameBytes:  s.limits.frame(),
		Connections: int32(s.limits.Connections),
		IdleMs:      s.limits.Idle.Milliseconds(),
		FetchMs:     s.limits.Fetch.Milliseconds(),
	}
	return statistics, nil
}

// maxPolicyBytes is room for any one policy, and too little for a list whose
// parameter values multiply into millions.
const maxPolicyBytes = 200

func (s *service) Reset(_ context.Context, policy string, capacity int64, options *rpc.ResetOptions) error {
	if !s.trusted {
		return errUntrusted
	}
	if len(policy) > maxPolicyBytes {
		return failure(rpc.Reason_BAD_REQUEST, "the policy is over %d bytes long; name one, such as lru", maxPolicyBytes)
	}
	spec, err := ParsePolicy(policy)
	if err != nil {
		return failure(rpc.Reason_BAD_REQUEST, "%v", err)
	}
	if capacity < 0 {
		return failure(rpc.Reason_BAD_REQUEST, "a capacity of %d: give 0 or more bytes", capacity)
	}
	if options == nil {
		options = new(rpc.ResetOptions)
	}
	s.store.reset(spec, capacity, uint64(options.Seed), options.BodiesOnly)
	return nil
}
