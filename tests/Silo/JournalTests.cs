using HierCache.Proxy.Purging;
using HierCache.Silo.Clustering;
using HierCache.Silo.Journals;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Silo;

/// <summary>
/// What every purge journal must do. Each call of <see cref="OpenAsync"/> is another silo's view of it.
/// </summary>
public abstract class JournalContract
{
    private protected static readonly Purge Awkward = FakeSite.PurgeOf("/a \"b\"\n\\ü?q=1", isPrefix: true);
    private protected static readonly Purge Plain = Purge.OfTag("b") with { IsSoft = true };

    [Fact]
    public async Task Purges_get_consecutive_numbers_and_come_back_as_they_were()
    {
        var (one, other) = (await OpenAsync(), await OpenAsync());
        var start = (await AppendAsync(one, 0)).Base;
        await AppendAsync(one, start, Awkward);
        await AppendAsync(other, start, Plain, Plain);

        var page = (await AppendAsync(one, start)).Page;
        Assert.Equal((start, start + 3), (page.After, page.Latest));
        Assert.Equal([Awkward, Plain, Plain], page.Purges);
        Assert.Equal([Plain], (await AppendAsync(other, start + 2)).Page.Purges);
    }

    [Fact]
    public async Task Writers_at_the_same_time_lose_nothing()
    {
        var journals = await Task.WhenAll(OpenAsync(), OpenAsync(), OpenAsync());
        var numbers = await Task.WhenAll(
            journals.Select((journal, index) => Task.Run(() => WriteAsync(journal, index)))
        );
        var page = (await AppendAsync(journals[0], 0)).Page;
        Assert.Equal(150, page.Purges.Distinct().Count());
        Assert.Equal(150, numbers.SelectMany(own => own).Distinct().Count());

        static async Task<List<long>> WriteAsync(IPurgeJournal journal, int writer)
        {
            var numbers = new List<long>();
            for (var count = 0; count < 50; count++)
                numbers.Add((await AppendAsync(journal, 0, FakeSite.PurgeOf($"/{writer}/{count}"))).Page.Latest);
            return numbers;
        }
    }

    [Fact]
    public async Task It_drops_its_oldest_purges_and_a_reader_can_tell()
    {
        var (writer, reader) = (await OpenAsync(), await OpenAsync());
        var start = (await AppendAsync(reader, 0)).Base;
        var large = FakeSite.PurgeOf("/" + new string('x', 1 << 20));
        for (var count = 0; count < 20; count++)
            await AppendAsync(writer, start + count, large);

        var reply = await AppendAsync(reader, start);
        Assert.Equal((start, start + 20), (reply.Base, reply.Page.End));
        Assert.InRange(reply.Page.Purges.Sum(purge => purge.Size), Purge.MaxKeptSize / 2, Purge.MaxKeptSize);
    }

    [Fact]
    public async Task One_that_is_behind_a_reader_begins_anew_above_it()
    {
        var journal = await OpenAsync();
        var ahead = (await AppendAsync(journal, 0, Plain)).Page.Latest + 1_000_000_000_000;
        var reply = await AppendAsync(journal, ahead);
        Assert.Equal((ahead + 1, ahead + 1, ahead + 1), (reply.Base, reply.Page.After, reply.Page.Latest));
    }

    [Fact]
    public async Task A_reader_is_removed_only_if_it_has_not_renewed_since()
    {
        var (own, other) = (await OpenAsync(), await OpenAsync());
        var first = new JournalReader("a", Position: 0, Renewal: 1, Dropped: "b-c");
        var second = first with { Renewal = 2 };
        await own.SyncAsync(new JournalRequest(0, first, [], []));
        await own.SyncAsync(new JournalRequest(0, second, [], []));

        Assert.Contains(second, (await other.SyncAsync(new JournalRequest(0, null, [], [first]))).Readers);
        var left = (await other.SyncAsync(new JournalRequest(0, null, [], [second]))).Readers;
        Assert.DoesNotContain(left, reader => reader.Name == "a");
    }

    private protected static Task<JournalReply> AppendAsync(
        IPurgeJournal journal,
        long position,
        params Purge[] purges
    ) => journal.SyncAsync(new JournalRequest(position, Renewing: null, purges, Removing: []));

    private protected abstract Task<IPurgeJournal> OpenAsync();
}

public sealed class MemoryJournalTests : JournalContract
{
    private readonly MemoryJournal _journal = new(TimeProvider.System);

    private protected override Task<IPurgeJournal> OpenAsync() => Task.FromResult<IPurgeJournal>(_journal);
}

public sealed class FileJournalTests : JournalContract, IDisposable
{
    private readonly Scratch _scratch = new();

    private string FilePath => Path.Combine(_scratch.Folder, "purges-1.jsonl");

    [Fact]
    public async Task A_line_that_a_crash_tore_is_left_out_and_written_over()
    {
        var start = (await AppendAsync(await OpenAsync(), 0, Awkward)).Base;
        File.AppendAllText(FilePath, """{"host":"www.example","target":"/a-long-one-that-was-to""");
        var reply = await AppendAsync(await OpenAsync(), start, Plain);
        Assert.Equal([Awkward, Plain], reply.Page.Purges);
    }

    [Theory]
    [InlineData("")]
    [InlineData("null\n")]
    [InlineData("{\"base\":1,\"start\":1}\n{\"host\":null}\n")]
    public async Task A_damaged_file_begins_anew_above_every_earlier_number(string content)
    {
        var journal = await OpenAsync();
        var latest = (await AppendAsync(journal, 0, Plain)).Page.Latest;
        File.WriteAllText(FilePath, content);
        Assert.True((await AppendAsync(journal, latest)).Base > latest);
    }

    [Fact]
    public async Task A_silo_that_freezes_while_it_writes_stops_nobody_from_reading()
    {
        var journal = await OpenAsync();
        await AppendAsync(journal, 0, Plain);
        using var held = File.Open(
            Path.Combine(_scratch.Folder, "purges.lock"),
            FileMode.Open,
            FileAccess.Write,
            FileShare.None
        );
        Assert.Equal([Plain], (await AppendAsync(await OpenAsync(), 0)).Page.Purges);
    }

    public void Dispose() => _scratch.Dispose();

    private protected override Task<IPurgeJournal> OpenAsync() =>
        Task.FromResult<IPurgeJournal>(new FileJournal(_scratch.Folder, TimeProvider.System));
}

[Trait("Category", "Slow")]
public sealed class RedisJournalTests : JournalContract, IAsyncLifetime
{
    private readonly Machine _machine = new();
    private readonly int _port = Machine.FreePort();
    private Child _redis;

    [Fact]
    public async Task After_a_restart_it_does_not_trust_what_was_saved_and_makes_purges_wait_for_lost_readers()
    {
        var latest = (await AppendAsync(await OpenAsync(), 0, Plain)).Page.Latest;
        _redis.Signal("TERM");
        await _redis.EndAsync();
        await _machine.StartRedisAsync(_port);

        var reply = await AppendAsync(await OpenAsync(), latest);
        Assert.True(reply.Base > latest);
        Assert.Equal(0, Assert.Single(reply.Readers).Position);
    }

    public async ValueTask InitializeAsync() => _redis = await _machine.StartRedisAsync(_port);

    public ValueTask DisposeAsync()
    {
        _machine.Dispose();
        return default;
    }

    private protected override async Task<IPurgeJournal> OpenAsync()
    {
        var store = Membership.Parse($"redis://127.0.0.1:{_port}", redisAuthority: null);
        await store.ConnectAsync(Child.HangTimeout, Replays.Cancel);
        return store.OpenJournal("test");
    }
}
