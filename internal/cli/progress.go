package cli

import (
	"context"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/hitcurve/hitcurve/internal/input/textfile"
)

// A progress bar draws on standard error, and only when that is a terminal.
type progress struct {
	bar *progressbar.ProgressBar
}

func newProgress(cmd *cobra.Command, label string, options ...progressbar.Option) progress {
	terminal, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) {
		return progress{}
	}
	return progress{progressbar.NewOptions64(1, append(options,
		progressbar.OptionSetWriter(terminal),
		progressbar.OptionSetDescription(label),
		progressbar.OptionShowCount(),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)...)}
}

// update is safe for concurrent use. A bar that cannot be drawn does not fail the job.
func (p progress) update(done, total int64) {
	if p.bar == nil || total <= 0 {
		return
	}
	if p.bar.GetMax64() != total {
		p.bar.ChangeMax64(total)
	}
	_ = p.bar.Set64(done)
}

// clear takes the bar off the screen, until its next update.
func (p progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// withReadingBar shows a bar for each file that is still being read after a moment, one file at a time.
func withReadingBar(ctx context.Context, cmd *cobra.Command) context.Context {
	if newProgress(cmd, "").bar == nil {
		return ctx
	}
	const moment = 400 * time.Millisecond
	var showing sync.Mutex
	return textfile.WithProgress(ctx, func() func(done, total int64) {
		var bar progress
		start := time.Now()
		return func(done, total int64) {
			if bar.bar == nil && done < total && time.Since(start) > moment && showing.TryLock() {
				bar = newProgress(cmd, "reading", progressbar.OptionShowBytes(true), progressbar.OptionUseIECUnits(true))
			}
			if bar.update(done, total); bar.bar != nil && done == total {
				bar.clear()
				bar = progress{}
				showing.Unlock()
			}
		}
	})
}
