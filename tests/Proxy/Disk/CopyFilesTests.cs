using HierCache.Proxy.Bodies;
using HierCache.Proxy.Disk;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Disk;

public sealed class CopyFilesTests
{
    [Fact]
    public async Task Writers_that_need_the_same_new_folder_at_once_all_succeed()
    {
        const int Writers = 4;
        const int Rounds = 10;
        using var scratch = new Scratch();
        using var body = Body.Load(length: 1, new FakeSite().Silos[0].Proxy.Memory, (block, _) => block.Clear());
        using var together = new Barrier(Writers);

        var writing = Enumerable
            .Range(0, Writers)
            .Select(writer => Task.Factory.StartNew(() => Write(writer), TaskCreationOptions.LongRunning));
        await Task.WhenAll(writing);

        var written = Directory.GetFiles(scratch.Folder, "*", SearchOption.AllDirectories);
        Assert.Equal(Writers * Rounds * CopyFiles.Folders, written.Length);

        void Write(int writer)
        {
            try
            {
                for (var step = 0; step < Rounds * CopyFiles.Folders; step++)
                {
                    var (round, folder) = Math.DivRem(step, CopyFiles.Folders);
                    var files = new CopyFiles(scratch.PathOf($"{round}"));
                    together.SignalAndWait();
                    files.Write((writer * CopyFiles.Folders) + folder, head: [], body.Body, replacedId: null);
                }
            }
            finally
            {
                together.RemoveParticipant();
            }
        }
    }
}
