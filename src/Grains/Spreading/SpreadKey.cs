using System.IO.Hashing;
using System.Text;
using HierCache.Caching.Topology;

namespace HierCache.Grains.Spreading;

/// <summary>The key of one of a family of grains that should spread evenly over the silos, neighbours together.</summary>
internal readonly record struct SpreadKey(string Family, int Position, int Count, string Name)
{
    public static string NewFamily() => Guid.NewGuid().ToString("N")[..12];

    public static SpreadKey Parse(string key) =>
        key.Split('/', 4) is [var family, var position, var count, var name]
            ? new SpreadKey(family, int.Parse(position), int.Parse(count), name)
            : throw new FormatException($"'{key}' is not the key of a grain that spreads");

    /// <summary>Keys by cache id. Caches are lined up depth first, so that a stretch of the line is mostly whole subtrees.</summary>
    public static string[] OfTree(string family, CacheTree tree)
    {
        var keys = new string[tree.Caches.Length];
        var position = 0;
        void LineUp(int parent)
        {
            foreach (var cache in tree.ChildrenOf(parent))
            {
                LineUp(cache);
                keys[cache] = new SpreadKey(family, position++, keys.Length, tree.Caches[cache].Name).ToString();
            }
        }

        LineUp(CacheSpec.Origin);
        return keys;
    }

    /// <summary>Each family starts at a silo of its own, so that small ones do not all crowd the first.</summary>
    public int SiloIndex(int silos) =>
        (int)((XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(Family)) + ((long)Position * silos / Count)) % silos);

    public override string ToString() => $"{Family}/{Position}/{Count}/{Name}";
}
