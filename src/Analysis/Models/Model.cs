namespace HierCache.Analysis.Models;

/// <summary>The choices of <c>predict --model</c>.</summary>
internal enum Model
{
    Footprint,
    Che,
    Rodriguez,
}
