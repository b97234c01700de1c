using HierCache.Caching;
using HierCache.Workloads.Traces;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Tests.Workloads.Input;

public sealed class FolderTests : InputTestBase
{
    private readonly string _folder;

    public FolderTests()
    {
        _folder = Scratch.PathOf("logs");
        Directory.CreateDirectory(Path.Combine(_folder, "old"));
        foreach (var (name, bytes) in Packing.RotatedSet)
            Scratch.Write(bytes, name);
    }

    [Fact]
    public void The_logs_at_any_depth_are_merged_by_time() => Assert.Equal(Plain.Shape, ReadFiles([_folder]).Shape);

    [Fact]
    public void Files_that_are_not_logs_are_named_in_a_warning()
    {
        using var merge = new TraceMerge(SourceAt(_folder));
        Assert.Matches(@"left out 2 files.*README.*; .*nginx\.pid", Assert.Single(merge.Warnings));
    }

    [Fact]
    public void A_file_that_the_user_named_is_never_left_out() =>
        Assert.Contains("no usable line", Refusal(() => ReadFiles([_folder, Path.Combine(_folder, "README")])));

    [Fact]
    public void Links_do_not_make_a_file_count_twice()
    {
        File.CreateSymbolicLink(Path.Combine(_folder, "current"), "access.log");
        Directory.CreateSymbolicLink(Path.Combine(_folder, "old", "up"), _folder);
        Assert.Equal(300, ReadFiles([_folder]).Input.Lines);
    }

    [Fact]
    public void A_folder_without_a_readable_log_gives_the_cause_and_its_advice_works()
    {
        var folder = Directory.CreateDirectory(Scratch.PathOf("export")).FullName;
        Assert.Contains("the folder has no file", Refusal(() => ReadFiles([folder])));

        Scratch.Write("weight,asset,time\n10,a,1\n20,b,2\n", "export/table.csv");
        Assert.Contains("--columns", Refusal(() => ReadFiles([folder])));
        Assert.Equal(2, ReadFiles([folder], "workload.columns={ key: asset, size: weight }").Requests.Count);
    }

    [Fact]
    public void An_output_may_not_replace_a_file_of_the_folder()
    {
        var inputs = SourceAt(_folder).Files.Select(file => file.Path);
        var error = Assert.Throws<BadInputException>(() => new OutputFile(Path.Combine(_folder, "access.log"), inputs));
        Assert.Contains("one of the inputs", error.Message);
    }

    [Fact]
    public void The_folder_stands_for_its_files_among_the_given_paths() =>
        Assert.Equal([_folder], SourceAt(_folder).GivenPaths);
}
