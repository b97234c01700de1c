using System.IO.Hashing;
using System.Text;
using HierCache.Caching.Topology;

namespace HierCache.Grains.Spreading;

/// <summary>
/// The key of one of a family of grains, such as a run's caches, that should spread evenly over the silos. The
/// positions from 0 to <c>Count</c> are cut into one range for each silo, so adjacent grains tend to share a silo.
/// </summary>
internal readonly record struct SpreadKey(string Family, int Position, int Count, string Name)
{
    public static string NewFamily() => Guid.NewGuid().ToString("N")[..12];

    public static SpreadKey Parse(string key)
    {
        if (key.Split('/', 4) is not [var family, var position, var count, var name])
            throw new FormatException($"'{key}' is not the key of a grain that spreads");
        return new SpreadKey(family, int.Parse(position), int.Parse(count), name);
    }

    /// <summary>Keys by cache id. Positions are in post-order, so a silo's range is mostly whole subtrees.</summary>
    public static string[] OfTree(string family, CacheTree tree)
    {
        var keys = new string[tree.Caches.Length];
        var position = 0;
        NumberDescendants(CacheSpec.Origin);
        return keys;

        void NumberDescendants(int parent)
        {
            foreach (var cache in tree.ChildrenOf(parent))
            {
                NumberDescendants(cache);
                keys[cache] = new SpreadKey(family, position, keys.Length, tree.Caches[cache].Name).ToString();
                position++;
            }
        }
    }

    public int SiloIndex(int siloCount)
    {
        // A hash picks each family's first silo, so that small families do not all crowd onto the same one.
        var firstSilo = XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(Family));
        var range = (long)Position * siloCount / Count;
        return (int)((firstSilo + range) % siloCount);
    }

    public override string ToString() => $"{Family}/{Position}/{Count}/{Name}";
}
