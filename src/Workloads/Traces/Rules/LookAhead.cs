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
        var all = new KeyTable<Seen>();
        using var merge = new TraceMerge(source);
        var keys = new EntryKeys(source.Options.Routes?.Open(merge.Traits));
        while (merge.MoveNext() is { } cursor)
        {
            ref var entry = ref cursor.Current;
            keys.Apply(ref entry);
            if (entry.IsSuccess)
                all[all.FindOrAdd(entry.Key)].Add(entry);
        }

        var ahead = new LookAhead();
        foreach (var slot in all.Slots().Where(slot => all[slot].IsNeeded))
            ahead._objects.Add(all.KeyAt(slot), all[slot]);
        return ahead;
    }

    private Seen Find(ulong key) => _objects.Find(key) is >= 0 and var slot ? _objects[slot] : default;

    private record struct Seen(long Size, bool IsRanged, bool IsNeeded)
    {
        public void Add(in Entry entry)
        {
            var range = entry.Range.IsKnown ? entry.Range.CutTo(entry.Size) : default;
            var isWhole = ObjectSizes.IsWhole(entry);
            IsRanged |= range.IsKnown;
            IsNeeded |= range.IsKnown || (Size == 0 && !isWhole);
            var shown = Math.Max(range.Total, range.Start + range.Length);
            Size = Math.Max(Size, isWhole ? entry.Size : shown);
        }
    }
}
