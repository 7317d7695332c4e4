package etc

import (
	"context"
	"encoding/json"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/notebook/kernel"
)

const (
	// quickWork is not worth a file.
	quickWork = 20 * time.Millisecond
	// loadTimePerByte is about what decoding JSON takes. A large planar model is
	// quicker to build than to load.
	loadTimePerByte = 25 * time.Nanosecond
)

// cached is run for a result that a notebook keeps on disk, since each of its
// cells computes every earlier variable again. The JSON of question must
// determine the result. The timeout is part of the key, so a result that ran out
// of time answers only the same call.
func cached[T any, P document[T], Question any](j job, question Question, work func(context.Context) (P, error)) (P, error) {
	if j.err != nil || !kernel.Present() {
		return run(j, work)
	}
	key, err := json.Marshal(struct {
		Question Question
		Timeout  time.Duration
	}{question, j.timeout})
	if err != nil { // such as NaN in an option, which the work will refuse
		return run(j, work)
	}
	if data, ok := resultCache.Get(key); ok {
		if result := P(new(T)); result.UnmarshalJSON(data) == nil {
			return result, nil
		}
	}
	start := time.Now()
	result, err := run(j, work)
	spent := time.Since(start)
	if err != nil || spent < quickWork || j.ctx != nil && j.ctx.Err() != nil {
		return result, err
	}
	if data, err := result.MarshalJSON(); err == nil && spent > time.Duration(len(data))*loadTimePerByte {
		_ = resultCache.Put(key, data) // without it, the next cell just computes again
	}
	return result, nil
}
