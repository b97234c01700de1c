namespace HierCache.Tests.Support;

/// <summary>The source tree that the tests were built in.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    private static string FindRoot(DirectoryInfo folder) =>
        folder.EnumerateFiles("HierCacheOrleans.sln").Any() ? folder.FullName : FindRoot(folder.Parent);
}
