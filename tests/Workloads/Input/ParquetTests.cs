using Parquet;
using Parquet.Serialization;

namespace HierCache.Tests.Workloads.Input;

public sealed class ParquetTests : InputTestBase
{
    [Fact]
    public async Task Columns_are_recognised_by_name_in_every_row_group()
    {
        var path = Scratch.Write(await WriteSampleAsync());
        Assert.Equal(Plain.Shape, ReadFiles([path]).Shape);
        Assert.Equal("Parquet", LayersAt(path));
    }

    [Fact]
    public async Task It_is_read_inside_an_archive()
    {
        var archive = Packing.Zip(("part-0.parquet", await WriteSampleAsync()), ("_SUCCESS", []));
        Assert.Equal(Plain.Shape, Read(archive).Shape);
    }

    [Fact]
    public async Task A_file_that_is_cut_short_is_an_error()
    {
        var bytes = await WriteSampleAsync();
        Assert.Contains("cut short", Refusal(() => Read(bytes[..^100])));
    }

    private static async Task<byte[]> WriteSampleAsync()
    {
        var rows = SampleLog.Rows.Select(row => new LogRow
        {
            Timestamp = row.Time,
            Client = row.Client,
            Request = new RequestColumns { Method = row.Method, Uri = row.Url },
            Status = (short)row.Status,
            Bytes = row.Size == 0 ? null : row.Size,
            Tags = ["a", "b"],
        });
        var file = new MemoryStream();
        var options = new ParquetOptions { RowGroupSize = 70 };
        await ParquetSerializer.SerializeAsync(rows, file, options, cancellationToken: Replays.Cancel);
        return file.ToArray();
    }

    private sealed class LogRow
    {
        public DateTime Timestamp { get; set; }

        public string Client { get; set; }

        public RequestColumns Request { get; set; }

        public short Status { get; set; }

        public long? Bytes { get; set; }

        public List<string> Tags { get; set; }
    }

    private sealed class RequestColumns
    {
        public string Method { get; set; }

        public string Uri { get; set; }
    }
}
