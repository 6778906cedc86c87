package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// UntilInterrupted returns a context that ends at Ctrl-C, SIGTERM or a hang-up,
// so that a command can clear up. A second Ctrl-C or SIGTERM ends the process at once.
func UntilInterrupted() context.Context {
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		endings = append(endings, syscall.SIGHUP)
	}
	signalled, stop := signal.NotifyContext(context.Background(), endings...)
	ctx, cancel := context.WithCancel(context.Background())
	context.AfterFunc(signalled, func() {
		// A hang-up often comes twice, from the terminal and from the shell, and
		// whatever read our messages may be gone. Neither must cut the clearing up short.
		signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
		stop()
		cancel()
	})
	return ctx
}
