using System.Runtime.CompilerServices;
using HierCache.Caching.Storage;

namespace HierCache.Workloads.Traces.Rules;

/// <summary>
/// What a pass over a whole log shows of the objects that are asked for in ranges, or before their size is logged. Any
/// number of threads may read it.
/// </summary>
internal sealed class LookAhead
{
    public static readonly LookAhead None = new();

    // A replay may read its trace several times.
    private static readonly ConditionalWeakTable<TraceSource, LookAhead> BySource = [];

    private readonly KeyTable<Seen> _objects = new();

    public static LookAhead Of(TraceSource source) => BySource.GetValue(source, Read);

    /// <summary>The largest that any line shows, or 0.</summary>
    public long SizeOf(ulong key) => Find(key).Size;

    public bool IsRanged(ulong key) => Find(key).IsRanged;

    private static LookAhead Read(TraceSource source)
    {
        var all = new BatchedTable<Seen>((before, line) => before.Then(line));
        using var merge = new TraceMerge(source);
        var keys = new EntryKeys(source.Options.Routes?.Open(merge.Traits));
        while (merge.MoveNext() is { } cursor)
        {
            ref var entry = ref cursor.Current;
            keys.Apply(ref entry);
            if (entry.IsSuccess)
                all.Update(entry.Key, Seen.In(entry));
        }

        var ahead = new LookAhead();
        foreach (var (key, seen) in all.All().Where(found => found.Value.IsNeeded))
            ahead._objects.Add(key, seen);
        return ahead;
    }

    private Seen Find(ulong key) => _objects.Find(key) is >= 0 and var slot ? _objects[slot] : default;

    private readonly record struct Seen(long Size, bool IsRanged, bool BeginsWithoutSize)
    {
        public bool IsNeeded => IsRanged || BeginsWithoutSize;

        public static Seen In(in Entry entry)
        {
            var range = entry.Range.IsKnown ? entry.Range.CutTo(entry.Size) : default;
            var isWhole = ObjectSizes.IsWhole(entry);
            var size = isWhole ? entry.Size : Math.Max(range.Total, range.Start + range.Length);
            return new Seen(size, range.IsKnown, BeginsWithoutSize: !isWhole);
        }

        public Seen Then(Seen later)
        {
            var beginsWithoutSize = BeginsWithoutSize || (Size == 0 && later.BeginsWithoutSize);
            return new Seen(Math.Max(Size, later.Size), IsRanged || later.IsRanged, beginsWithoutSize);
        }
    }
}
