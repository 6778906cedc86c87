// The interface of "hitcurve proxy": Thrift's binary protocol over the framed
// transport. Calls, fields and their numbers are kept in every later release.
//
// Most Thrift libraries refuse a reply over 16,384,000 bytes. For larger pages,
// raise the client's MaxFrameSize and MaxMessageSize to the proxy's --max-body
// plus 132 KiB, which getStatistics gives as limits.frameBytes.

namespace go rpc
namespace py hitcurve
namespace java hitcurve
namespace cpp hitcurve

enum Reason {
  /** An argument is malformed or too long. */
  BAD_REQUEST = 1,
  /** The proxy has a token, and authenticate has not been given it. */
  UNAUTHENTICATED = 2,
  /** The URL, or one that it redirects to, is not http or https on an allowed host. */
  NOT_ALLOWED = 3,
  /** The body is over the proxy's limit. */
  TOO_LARGE = 4,
  /** The origin answered, with a status other than 200. */
  ORIGIN_STATUS = 5,
  /** The origin was unreachable, stalled, broke off or lied about its length. */
  ORIGIN_FAILED = 6,
  /** The proxy or its policy is at fault. */
  INTERNAL = 7,
}

exception Failure {
  1: Reason reason,
  2: string message,
  /** The HTTP status, when the reason is ORIGIN_STATUS. */
  3: i32 status,
}

struct Page {
  1: binary body,
  /** The body came from the cache. */
  2: bool hit,
  /** The body came from a fetch that another call had started. This is not a hit. */
  3: bool delayed,
}

/** What a client that replays a trace knows in advance. Others leave it out. */
struct Hints {
  /** The name to cache the page under, in place of its URL. Any bytes. */
  1: optional binary key,
  /** The page's size. A copy of another size, cached or on its way, is stale. */
  2: optional i64 size,
  /** What a miss costs, for policies that weigh it, in place of the time that the fetch took. */
  3: optional double missCostMs,
}

struct ResetOptions {
  /** The seed of a randomised policy. */
  1: i64 seed,
  /** Count only bodies against the capacity, however much memory their keys take. */
  2: bool bodiesOnly,
}

struct Limits {
  1: i64 bodyBytes,
  2: i64 keyBytes,
  3: i64 frameBytes,
  4: i32 connections,
  5: i64 idleMs,
  6: i64 fetchMs,
}

/** Counts run from the last reset. */
struct Statistics {
  1: string policy,
  2: i64 capacity,
  /** Bytes counted against the capacity. */
  3: i64 used,
  /** Pages cached. */
  4: i64 objects,
  /** Keys held: those cached, being fetched, or remembered by the policy. */
  5: i64 keys,
  6: i64 gets,
  7: i64 hits,
  8: i64 delayedHits,
  9: i64 hitBytes,
  10: i64 fetches,
  11: i64 failedFetches,
  12: i64 originBytes,
  13: i64 sets,
  14: i64 deletes,
  15: i64 evictions,
  16: Limits limits,
  /** The version of hitcurve. */
  17: string program,
}

service Proxy {
  /** Presents the shared token. If the proxy has one, this is each connection's first call. */
  void authenticate(1: string token) throws (1: Failure failure),

  /** Returns a page from the cache, or else from its origin. */
  Page getPage(1: string url, 2: Hints hints) throws (1: Failure failure),

  /** Replaces the page under a key, usually its URL. Returns whether it was cached. */
  bool setPage(1: binary key, 2: binary body, 3: Hints hints) throws (1: Failure failure),

  /** Removes the page under a key. Returns whether there was one. */
  bool deletePage(1: binary key) throws (1: Failure failure),

  Statistics getStatistics() throws (1: Failure failure),

  /** Empties the cache, and gives it a policy such as "s3fifo:small=0.2" and a capacity in bytes. */
  void reset(1: string policy, 2: i64 capacity, 3: ResetOptions options) throws (1: Failure failure),
}
