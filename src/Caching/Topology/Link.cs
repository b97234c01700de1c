namespace HierCache.Caching.Topology;

/// <summary>A link's one-way delay in seconds and its bandwidth in bytes a second.</summary>
internal sealed record Link(double Delay, double Bandwidth = double.PositiveInfinity);
