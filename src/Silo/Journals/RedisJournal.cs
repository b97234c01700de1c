using HierCache.Proxy.Purging;
using StackExchange.Redis;

namespace HierCache.Silo.Journals;

/// <summary>The purge journal in Redis: a list of purges, a hash of its bounds, and a hash of its readers.</summary>
internal sealed class RedisJournal(IConnectionMultiplexer redis, string clusterId, string name) : IPurgeJournal
{
    // Redis runs a script with nothing in between. A server that has restarted or taken over may lack the latest
    // purges, so a new run id begins a new journal. The readers of the old one are lost with it, and a placeholder
    // makes purges wait out their leases.
    private const string Script = """
        local bounds, purges, readers = KEYS[1], KEYS[2], KEYS[3]
        local position, maxSize, maxPage = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
        local reader, state, lastPurge = ARGV[4], ARGV[5], 6 + tonumber(ARGV[6])
        local overhead = 64

        local info = redis.pcall('INFO', 'server')
        local run = type(info) == 'string' and info:match('run_id:(%x+)') or ''
        local stored = redis.call('HMGET', bounds, 'run', 'base', 'latest', 'size')
        local base, latest, size = tonumber(stored[2]), tonumber(stored[3]) or 0, tonumber(stored[4])
        local isNew = stored[1] ~= run or latest < position
        if isNew then
          local time = redis.call('TIME')
          base = math.max(time[1] * 1e6 + time[2], position + 1, latest + 1)
          latest = base
          size = 0
          redis.call('DEL', purges)
          redis.call('HSET', readers, 'lost', '0 ' .. time[2] .. ' ')
        end

        for index = 7, lastPurge do
          redis.call('RPUSH', purges, ARGV[index])
          latest = latest + 1
          size = size + overhead + #ARGV[index]
        end
        while size > maxSize do
          local oldest = redis.call('LPOP', purges)
          size = oldest and size - overhead - #oldest or 0
        end
        if isNew or lastPurge > 6 then
          redis.call('HSET', bounds, 'run', run, 'base', base, 'latest', latest, 'size', size)
        end

        for index = lastPurge + 1, #ARGV, 2 do
          if redis.call('HGET', readers, ARGV[index]) == ARGV[index + 1] then
            redis.call('HDEL', readers, ARGV[index])
          end
        end
        if reader ~= '' then
          redis.call('HSET', readers, reader, state)
        end

        local start = latest - redis.call('LLEN', purges)
        local after = math.max(position, start)
        local page = redis.call('LRANGE', purges, after - start, after - start + maxPage - 1)
        return { base, after, latest, page, redis.call('HGETALL', readers) }
        """;

    private static readonly string[] KeyNames = ["bounds", "entries", "readers"];

    // The braces keep the keys on one node of a Redis Cluster. The number is the format's.
    private readonly RedisKey[] _keys = [.. KeyNames.Select(key => $"hiercache/purges-1/{{{clusterId}}}/{key}")];

    public async Task<JournalReply> SyncAsync(JournalRequest request)
    {
        // The client would hold the call back until it has connected.
        if (!redis.IsConnected)
            throw new IOException("there is no connection");

        try
        {
            var result = await redis.GetDatabase().ScriptEvaluateAsync(Script, _keys, ArgumentsOf(request));
            var purges = Array.ConvertAll((byte[][])result[3]!, line => PurgeText.Read(line));
            var readers = result[4].ToDictionary().Select(reader => ReadReader(reader.Key, (string)reader.Value!));
            var page = new PurgePage(After: (long)result[1], purges, Latest: (long)result[2]);
            return new JournalReply(Base: (long)result[0], page, [.. readers]);
        }
        catch (RedisException error)
        {
            // What follows is a long list of the client's counters.
            throw new IOException(error.Message.Split(';')[0], error);
        }
    }

    public override string ToString() => name;

    private static RedisValue[] ArgumentsOf(JournalRequest request) =>
        [
            request.Position,
            Purge.MaxKeptSize,
            PurgePage.MaxPurges,
            request.Renewing?.Name ?? "",
            request.Renewing is null ? "" : StateOf(request.Renewing),
            request.Appending.Length,
            .. request.Appending.Select(PurgeText.Write),
            .. request.Removing.SelectMany(reader => new[] { reader.Name, StateOf(reader) }),
        ];

    private static string StateOf(JournalReader reader) => $"{reader.Position} {reader.Renewal} {reader.Dropped}";

    private static JournalReader ReadReader(string reader, string state)
    {
        var parts = state.Split(' ');
        return new JournalReader(
            reader,
            Position: long.Parse(parts[0]),
            Renewal: long.Parse(parts[1]),
            Dropped: parts[2]
        );
    }
}
