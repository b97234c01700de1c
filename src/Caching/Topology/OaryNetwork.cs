namespace HierCache.Caching.Topology;

/// <summary>
/// The network of Rodriguez, Spanner and Biersack, "Analysis of Web Caching Architectures": a full tree of routers
/// with institutional caches at height 0, regional ones at H and a national one at 2H, z links from the origin.
/// </summary>
/// <param name="Degree">O, the children of each router.</param>
/// <param name="Spacing">H, the links between two levels of caches.</param>
/// <param name="OriginLinks">z, the links of the international path.</param>
/// <param name="Delay">d, each link's delay in seconds.</param>
/// <param name="Bandwidths">Bytes a second of the institutional, regional, national and international links.</param>
internal sealed record OaryNetwork(int Degree, int Spacing, int OriginLinks, double Delay, double[] Bandwidths)
{
    public static readonly string[] Parts = ["institutional", "regional", "national", "international"];

    public int Height => 2 * Spacing;

    public double NodesAt(int height) => Math.Pow(Degree, Height - height);

    /// <summary>The part of the network that holds the links from this height upward.</summary>
    public int PartAbove(int height) => 1 + (height / Spacing);

    /// <summary>How many links lie between two nodes of one height and the lowest router above both.</summary>
    public int LinksToMeet(int first, int second)
    {
        var links = 0;
        while (first != second)
        {
            first /= Degree;
            second /= Degree;
            links++;
        }

        return links;
    }
}
