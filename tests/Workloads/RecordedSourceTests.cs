using HierCache.Caching;
using HierCache.Workloads;

namespace HierCache.Tests.Workloads;

public sealed class RecordedSourceTests
{
    [Fact]
    public void Any_field_that_differs_in_only_one_access_survives_packing()
    {
        var plain = new Access(Key: 1, Size: 2, Time: 3);
        Access[] unusual =
        [
            plain with
            {
                Key = ulong.MaxValue,
            },
            plain with
            {
                Size = Request.MaxSize,
            },
            plain with
            {
                Time = 0.1,
            },
            plain with
            {
                Client = 4,
            },
            plain with
            {
                Site = 5,
            },
            plain with
            {
                File = 6,
            },
            plain with
            {
                Portion = new Portion(unsent: 1, isExtra: true),
            },
            plain with
            {
                Result = (LoggedResult)1,
            },
            Access.Removal(key: 1, site: 0),
        ];

        foreach (var odd in unusual)
        {
            Assert.Equal([odd, plain, plain], new PackedAccesses([odd, plain, plain]).ToArray());
            Assert.Equal([plain, plain, odd], new PackedAccesses([plain, plain, odd]).ToArray());
        }
    }

    [Fact]
    public void What_never_differs_takes_no_room()
    {
        var packed = new PackedAccesses([new Access(Key: 1, Size: 10, Time: 0), new Access(Key: 2, Size: 20, Time: 0)]);

        Assert.Equal(2 * (sizeof(uint) + sizeof(uint)), packed.Bytes);
    }

    [Fact]
    public void A_recording_of_several_chunks_reads_as_its_source_does()
    {
        var scenario = Replays.Read("che", "workload.zipf.requests=300000");
        using var original = scenario.OpenSource();
        var recorded = RecordedSource.Record(original, keep: null, limit: long.MaxValue, Replays.Cancel);

        using var again = scenario.OpenSource();
        using var replayed = scenario.WithSource(recorded).OpenSource();
        Assert.Equal(3, recorded.Chunks.Count);
        Assert.True(All(again).SequenceEqual(All(replayed)));

        static IEnumerable<Access> All(AccessReader reader) =>
            reader.Blocks(Replays.Cancel).SelectMany(block => block.ToArray());
    }
}
