import { createHash } from 'node:crypto';
import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import type { Effect } from '../../call.ts';
import { fromStored } from '../bytes.ts';

/** A request as the recording holds it, with what its connection's state adds to its meaning. */
export type Command = {
  /** In upper case, with its subcommand: `CLIENT SETNAME`. */
  command: string;
  args?: Json[];
  /** Left out when it is 0. */
  db?: string;
  /** Left out when it is 2. The same command has another reply in RESP3. */
  resp?: 3;
  /** Sent after MULTI, so that its reply is QUEUED. */
  queued?: true;
  /** What an EXEC runs. */
  transaction?: Command[];
};

export const asCommand = (request: JsonObject) => request as Command;

const names = (list: string) => new Set(list.split(/,\s*/));

const WITH_SUBCOMMANDS = names(
  'ACL, CLIENT, CLUSTER, COMMAND, CONFIG, FUNCTION, MEMORY, OBJECT, PUBSUB, SCRIPT, SENTINEL, XGROUP, XINFO',
);

const SESSION =
  names(`AUTH, HELLO, INFO, SELECT, PING, ECHO, QUIT, RESET, MULTI, DISCARD, UNWATCH, READONLY, READWRITE, ASKING,
  ROLE, SCRIPT LOAD, SCRIPT EXISTS, CONFIG GET, ACL WHOAMI, CLUSTER INFO, CLUSTER NODES, CLUSTER SHARDS, CLUSTER SLOTS,
  SUBSCRIBE, PSUBSCRIBE, SSUBSCRIBE, UNSUBSCRIBE, PUNSUBSCRIBE, SUNSUBSCRIBE`);

const READS =
  names(`GET, MGET, GETRANGE, SUBSTR, STRLEN, LCS, GETBIT, BITCOUNT, BITPOS, BITFIELD_RO, EXISTS, TYPE, TTL, PTTL,
  EXPIRETIME, PEXPIRETIME, KEYS, SCAN, RANDOMKEY, DBSIZE, DUMP, SORT_RO, TIME, WAIT, HGET, HMGET, HGETALL, HKEYS,
  HVALS, HLEN, HEXISTS, HSTRLEN, HSCAN, HRANDFIELD, HTTL, HPTTL, LINDEX, LLEN, LPOS, LRANGE, SCARD, SDIFF, SINTER,
  SINTERCARD, SUNION, SISMEMBER, SMISMEMBER, SMEMBERS, SRANDMEMBER, SSCAN, ZCARD, ZCOUNT, ZLEXCOUNT, ZDIFF, ZINTER,
  ZINTERCARD, ZUNION, ZRANGE, ZRANGEBYLEX, ZRANGEBYSCORE, ZREVRANGE, ZREVRANGEBYLEX, ZREVRANGEBYSCORE, ZRANK, ZREVRANK,
  ZSCORE, ZMSCORE, ZRANDMEMBER, ZSCAN, XLEN, XRANGE, XREVRANGE, XREAD, XPENDING, PFCOUNT, GEODIST, GEOHASH, GEOPOS,
  GEOSEARCH, GEORADIUS_RO, GEORADIUSBYMEMBER_RO, EVAL_RO, EVALSHA_RO, FCALL_RO, MEMORY USAGE, JSON.GET, JSON.MGET, FT.SEARCH`);

const COMMON_WRITES =
  names(`SET, SETEX, SETNX, MSET, DEL, EXPIRE, INCR, INCRBY, DECR, DECRBY, HSET, HMSET, HDEL, HINCRBY, LPUSH,
  RPUSH, LPOP, RPOP, SADD, SREM, ZADD, ZREM, XADD, PUBLISH, EVAL, EVALSHA, FLUSHDB, FLUSHALL, WATCH`);

export const COMMON_COMMANDS = [...SESSION, ...READS, ...COMMON_WRITES];

/**
 * A command that is not known to be harmless is a write, so that leaving it out fails the step. WATCH is one as well:
 * it is Redis's lock, and without it a transaction overwrites what another client has just written.
 */
export function effectOf({ command, transaction }: Command): Effect {
  if (transaction) return transaction.some((queued) => effectOf(queued) === 'write') ? 'write' : 'read';
  if (
    SESSION.has(command) ||
    /^(?:COMMAND\b|CLIENT (?!KILL|PAUSE|UNBLOCK)|SENTINEL (?:GET-|MASTER|SENTINELS|REPLICAS|SLAVES))/.test(command)
  )
    return 'session';
  return READS.has(command) || /^(?:OBJECT|PUBSUB|XINFO) /.test(command) ? 'read' : 'write';
}

export function parseCommand([first = '', ...args]: Json[]): Command {
  let command = asText(first).toUpperCase();
  if (WITH_SUBCOMMANDS.has(command) && args.length > 0) command += ` ${keyword(args.shift())}`;
  return { command, ...(args.length > 0 && { args }) };
}

export function keyword(argument: Json | undefined): string {
  return typeof argument === 'string' ? argument.toUpperCase() : '';
}

/** The name by which EVALSHA calls a script. */
export function scriptName(script: Json): string {
  return createHash('sha1').update(fromStored(script)).digest('hex');
}

/** How long a command may wait for data, in milliseconds; undefined for one that does not block. */
export function patienceOf({ command, args = [], queued }: Command): number | undefined {
  let limit = Number.NaN;
  if (/^B(?:[LR]POP|RPOPLPUSH|LMOVE|ZPOPM(?:IN|AX))$/.test(command)) limit = Number(args.at(-1)) * 1000;
  else if (/^B[LZ]MPOP$/.test(command)) limit = Number(args[0]) * 1000;
  else if (/^XREAD(?:GROUP)?$/.test(command)) {
    const at = args.findIndex((argument) => /^(?:BLOCK|STREAMS)$/.test(keyword(argument)));
    if (keyword(args[at]) === 'BLOCK') limit = Number(args[at + 1]);
  }
  return queued || Number.isNaN(limit) ? undefined : limit || Infinity;
}

/** Stands in a recording for the reply to a blocking command that had nothing to return yet. */
export const WAITS = { waits: true };
