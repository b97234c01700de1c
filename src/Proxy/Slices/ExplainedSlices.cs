using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Slices;

/// <summary>Makes one line of <c>explain</c> from a manifest and its slices, of which there may be thousands.</summary>
internal static class ExplainedSlices
{
    /// <param name="copies">One cache's copies of a URL.</param>
    /// <param name="headOf">Gives a copy's head.</param>
    /// <param name="explain">Describes a copy by itself.</param>
    public static IEnumerable<ExplainedCopy> Fold<T>(
        IEnumerable<T> copies,
        Func<T, ResponseHead> headOf,
        Func<T, ExplainedCopy> explain
    )
    {
        var bySliced = copies.ToLookup(copy => Manifest.IsSliced(headOf(copy)));
        var versions = bySliced[true]
            .GroupBy(copy => new Manifest(headOf(copy)).Version, copy => (headOf(copy), explain(copy)));
        return versions.Select(version => Fold([.. version])).Concat(bySliced[false].Select(explain));
    }

    private static ExplainedCopy Fold(List<(ResponseHead Head, ExplainedCopy Line)> copies)
    {
        var manifestAt = copies.FindIndex(copy => !SlicePartition.IsSlice(copy.Head.Variant.Partition));
        var hasManifest = manifestAt >= 0;
        var (head, line) = copies[hasManifest ? manifestAt : 0];
        var held = hasManifest ? copies.Count - 1 : copies.Count;
        var slices = $"{held} of {new Manifest(head).SliceCount} slices";
        return line with
        {
            Variant = hasManifest ? $"{line.Variant}; {slices}" : $"{line.Variant}; {slices}, no manifest",
            Size = copies.Sum(copy => copy.Line.Size),
            Fresh = hasManifest && line.Fresh,
        };
    }
}
